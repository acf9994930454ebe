import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { exec, root } from '../support/commands';
import { isRunning, screenerLab } from '../support/screener';
import { until } from '../support/until';
import { linesOf, untilOutbox } from './servers';

const NOTE = '--notify_cmd=echo "$NOTIFY_ID $NOTIFY_EVENT" >> ~/heard';

function install(lab, name, source) {
  return lab.write(`.mars/plugins/screener-${name}`, source);
}

test.concurrent('the example plugin has its variables in the help, hears of events, and is called by cron', async () => {
  const lab = screenerLab({ env: { logbook_file: '~/book' } });
  install(lab, 'logbook.js', readFileSync(join(root, 'examples/notify-plugin/screener-logbook.js')));
  expect((await lab.ok('--help', '--verbose')).stdout).toMatch(/email_critical.*logbook_max_bytes.*logbook_events/s);
  expect((await lab.run('--logbook_max_bytes=many', 'config')).stderr).toContain('must be a whole number');
  await lab.ok('start', 'j1', 'true');
  expect(await linesOf(lab.path('book'), 1)).toEqual([expect.stringMatching(/Z done j1: The session j1 is done\.$/)]);
  expect(await lab.ok('--logbook_max_bytes=1', 'cron')).toMatchObject({ stdout: '', stderr: '' });
  expect(readdirSync(lab.home).filter((file) => file.startsWith('book'))).toEqual([
    expect.stringMatching(/^book\.\d+$/),
  ]);
});

test.concurrent('a plugin with recipients is found in the folder that the starting call named', async () => {
  const lab = screenerLab();
  lab.write(
    'site/screener-my-pager.mjs',
    `import { appendFileSync } from 'node:fs';
    export default {
      recipients: { noun: 'numbers', pattern: '[0-9]+' },
      send: ({ recipients, urgent }) => appendFileSync('paged', recipients + ' ' + urgent + '\\n'),
    };`,
  );
  await lab.ok('start', 'other', 'sleep 600');
  await lab.ok('--screener_includes=./site', '--my-pager-critical=11,22', 'start', 'j1', 'exit 199');
  expect((await linesOf(lab.path('paged'), 2)).sort()).toEqual(['11 true', '22 true']);
});

test.concurrent('plugins that throw, exit, hang or loop while sending stop nothing else, and leave nothing running', async () => {
  const lab = screenerLab();
  const child = "require('fs').writeFileSync('child', String(require('child_process').spawn('sleep', ['600']).pid))";
  const faults = {
    throws: ['throw new Error("no\\nway")', 'no way'],
    exits: ['process.exit(0)', 'exited with 0'],
    strays: ['setTimeout(() => { throw "late" }); return new Promise(() => {})', 'late'],
    hangs: [`${child}; return new Promise(() => {})`, 'did not finish in time'],
    loops: ['for (;;);', 'did not finish in time'],
  };
  for (const [name, [code]] of Object.entries(faults)) {
    install(lab, `${name}.js`, `module.exports = { events: ['failed'], send() { ${code} } }`);
  }
  const limits = ['--plugin_timeout=1', '--plugin_load_timeout=60', '--notify_give_up=0'];
  await lab.ok(...limits, '--notify_plugins=throws exits strays hangs loops', 'start', 'j1', 'exit 1');
  await lab.ok(NOTE, '--notify_plugins=command', '--plugin_load_timeout=60', 'start', 'j2', 'sleep 600');
  await lab.ok('kill', 'j2');
  expect(await linesOf(lab.path('heard'), 1)).toEqual(['j2 failed']);
  // With the plugins out of the way, looking does not load five of them each time.
  const failed = (entries) => entries.filter(({ state }) => state === 'failed').length === 5;
  for (const { plugin, error } of await untilOutbox(lab, failed, '--screener_includes=/dev/null')) {
    if (plugin !== 'command') expect(error).toContain(faults[plugin][1]);
  }
  await until(() => !isRunning(readFileSync(lab.path('child'), 'utf8')));
  expect(readFileSync(`${lab.logdir}/.screener/supervisor.log`, 'utf8')).toBe('');
});

test.concurrent.each([
  ['for (;;);', 'did not finish within 1 s (plugin_load_timeout)', 1],
  ['console.log("noise"); process.exit(3)', 'exited with 3', 60],
  ['require("not-installed")', "Cannot find module 'not-installed'", 60],
  ['module.exports = { apiVersion: 2, send() {} }', 'it needs version 2 of the plugin API', 60],
  ['module.exports = { onFailed() {} }', 'it must export a function send or cron', 60],
])('loading "%s" is warned of, and the job starts', async (source, problem, seconds) => {
  const lab = screenerLab();
  const path = install(lab, 'broken.js', source);
  const { stdout, stderr } = await lab.ok(`--plugin_load_timeout=${seconds}`, '--broken_key=1', 'start', 'j1', 'true');
  expect(stdout).toBe('');
  expect(stderr).toContain(`The plugin ${path} cannot be loaded: `);
  expect(stderr).toContain(problem);
  expect(stderr).toContain('Started j1.');
});

test.concurrent('a cron hook that fails is noted in the cron log alone, and the others run, also on the schedule', async () => {
  const lab = screenerLab();
  install(lab, 'a.js', 'exports.cron = () => { throw new Error("out of order") }');
  install(lab, 'b.js', 'exports.cron = ({ run, logdir }) => run(\'echo "$1" >> ~/ticks\', { args: [logdir] })');
  install(lab, 'old.sh', '');
  mkdirSync(lab.logdir);
  expect(await lab.run('cron')).toMatchObject({ status: 0, stdout: '', stderr: '' });
  expect(readFileSync(`${lab.logdir}/cron.log`, 'utf8')).toMatch(/screener-a\.js failed: out of order/);
  const resident = lab.run('supervisor', 'run');
  expect(await linesOf(lab.path('ticks'), 2)).toEqual([lab.logdir, lab.logdir]);
  resident.child.kill('SIGTERM');
  expect((await resident).status).toBe(0);
});

test.concurrent('a plugin that others can write is refused by name, and never run', async () => {
  const lab = screenerLab();
  const path = install(lab, 'open.js', 'require("fs").writeFileSync("ran", "")');
  chmodSync(path, 0o666);
  expect(await lab.run('start', 'j1', 'true')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`Refusing ${path}`),
  });
  expect(existsSync(lab.path('ran'))).toBe(false);
});

test.concurrent('bash plugins are named in a warning, but for the stock ones', async () => {
  const lab = screenerLab();
  for (const file of [
    'screener-email.sh',
    'infra-collector.sh',
    'football-cm3.sh',
    'screener-jira.sh',
    'infra-dns.sh',
  ]) {
    lab.write(`.mars/plugins/${file}`, 'touch ~/ran');
  }
  for (const verb of ['list', 'config']) {
    const named = (await lab.ok(verb)).stderr.match(/[\w-]+\.sh(?= is a bash plugin)/g);
    expect(named).toEqual(['infra-dns.sh', 'screener-jira.sh']);
  }
  expect(existsSync(lab.path('ran'))).toBe(false);
});

test.concurrent('the package exports the API, with types that catch a mistake', async () => {
  const lab = screenerLab();
  lab.write(
    'use.ts',
    `import { type Engine, type EngineContext, type EnginePlugin, type Lag, type Plugin, type Status, TransientError, type Way } from 'screener';
    export type Used = [Engine, EngineContext, EnginePlugin, Lag, Status, Way, TransientError];
    export const good: Plugin<{ key: string }> = { send: (message, { run, settings }) => run(settings.key, { input: message.body }) };
    // @ts-expect-error
    export const bad: Plugin = { send: (message) => void message.subjekt };`,
  );
  mkdirSync(lab.path('node_modules'));
  symlinkSync(root, lab.path('node_modules/screener'));
  const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', 'use.ts'];
  expect(await exec(join(root, 'node_modules/.bin/tsc'), flags, { cwd: lab.home })).toMatchObject({
    status: 0,
    stdout: '',
  });
  const code =
    "import { PermanentError, TransientError } from 'screener'; console.log(new PermanentError().permanent, new TransientError().transient)";
  expect((await exec(process.execPath, ['--input-type=module', '-e', code], { cwd: lab.home })).stdout).toBe(
    'true true\n',
  );
});
