import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { version } from '../../../package.json';
import { parseCommandLine } from '../../../src/cli/program/command-line';
import { exec } from '../../support/commands';
import { sample, sampleBin } from './sample';

describe('the command line', () => {
  const verbs = [
    { name: 'run', flags: { json: {}, 'max-per': { value: '<n>' } }, claims: (word) => /^--\w+(==|=~)/.test(word) },
    { name: 'start', aliases: ['go'], verbatimAfter: 1 },
  ];
  const parse = (text) => parseCommandLine(verbs, text.split(' '));

  test('takes variables and flags on either side of the verb, with dashes or underscores', () => {
    expect(parse('--json --logdir=~/x --dry-run run a --max_per=2 --net=~/x --a==b -- --c')).toMatchObject({
      args: ['a', '--c'],
      flags: { json: ['1'], 'max-per': ['2'] },
      claimed: ['--net=~/x', '--a==b'],
      options: new Map([
        ['logdir', '~/x'],
        ['dry_run', '1'],
      ]),
    });
  });

  test("leaves a command's own options alone", () => {
    expect(parse('go --title=a=b id ls --help -- -h').args).toEqual(['id', 'ls', '--help', '--', '-h']);
  });

  test.each([
    ['rnu', 'There is no verb "rnu".'],
    ['strat', 'Did you mean "start"?'],
    ['run --max-per 2', '--max-per needs a value: --max-per=<n>'],
    ['run --json=0', '--json takes no value'],
  ])('refuses %s', (text, message) => expect(() => parse(text)).toThrow(message));
});

test.each([
  [['--sesion-timeout=1', 'print'], 2, 'There is no variable "sesion_timeout". Did you mean "session_timeout"?'],
  [['print', '--jsno'], 2, 'There is no variable "jsno". Did you mean "json"?'],
  [['print', 'a', 'b', 'c', 'd'], 2, '"d" is one too many. Usage: sample print [<id>...]'],
  [[], 2, 'A verb is missing. "sample --help" lists them.'],
  [['fill'], 1, 'ENOSPC: no space left on device, write. Free some space and try again.'],
  [['fill-later'], 1, 'ENOSPC: no space left on device, write. Free some space and try again.'],
  [['strand'], 1, 'Unexpected error: the command ended before its work was done (--debug shows where)'],
])('%j fails in one line', async (args, status, message) => {
  expect(await sample().run(args)).toMatchObject({ status, stdout: '', stderr: `sample: ${message}\n` });
});

test('debug adds the stack', async () => {
  expect((await sample().run(['--debug', 'fill'])).stderr).toMatch(/\n +at .*sample-program.js/);
});

test('a verb that skips the late variables still accepts one as an option', async () => {
  const { call } = sample();
  expect((await call(['start'])).values).not.toHaveProperty('plugin_colour');
  expect((await call(['--plugin-colour=blue', 'start'])).values.plugin_colour).toBe('blue');
});

test('--version and plain help work while a conf file is broken', async () => {
  const { run } = sample({ 'confs/sample-a.conf': 'exit 1' });
  expect((await run(['--version'])).stdout).toBe(`sample ${version}\n`);
  expect((await run(['--help'])).stdout).toMatch(/Samples:\n {2}print \[<id>...\] +Does print\n/);
  const { stdout } = await run(['echo', '--help']);
  expect(stdout).toMatch(/^Usage: sample print .*\n {2}sample print --json\n.*echo.*--timeout=<s> +How long/s);
  expect((await run(['help', 'print'])).stdout).toBe(stdout);
});

test('--help --verbose lists every variable, the late ones too', async () => {
  const { stdout } = await sample().run(['--help', '--verbose']);
  expect(stdout).toMatch(/cron_log +Some text. Default: <screener_logdir>\/cron.log/);
  expect(stdout).toMatch(/screener_logdir, logdir .*sample_confs.*plugin_colour +Some text. Default: red/s);
});

test('config shows values and origins, masks secrets and points out a typo', async () => {
  const { run, call, folder } = sample({ 'confs/sample-a.conf': 'password=hunter2\nsesion_timeout=5\nmy_base=/srv' });
  const file = join(folder, 'confs/sample-a.conf');
  const { stdout, stderr } = await run(['config', '--title=a b']);
  expect(stdout).toMatch(/^title='a b' +# option$/m);
  expect(stdout).toMatch(new RegExp(`^password='\\*+' +# ${file}$`, 'm'));
  expect(stderr).toBe(`sample: ${file} sets "sesion_timeout", which is no variable. Did you mean "session_timeout"?\n`);
  expect(await call(['config', '--json', 'password', '--sample-confs='], { password: 'x' })).toEqual([
    { name: 'password', value: '********', origin: 'environment', secret: true },
  ]);
});

test('the man page keeps text from being read as roff', async () => {
  const { stdout } = await sample().run(['help', '--man']);
  expect(stdout).toMatch(/^.TH SAMPLE 1 /);
  expect(stdout).toContain('\n\\&.Seconds of silence, as in C:\\etimes. Default: 10800\n');
  expect(stdout).toContain('\\fB\\-\\-timeout=<s>\\fR\nHow long');
});

test('bash completes verbs, flags, variables and ids', async () => {
  const { place, folder } = sample();
  const script = `source <("$0" completion)
    for COMP_LINE in "$@"; do
      COMP_POINT=\${#COMP_LINE}; _sample "$0" "\${COMP_LINE##* }"; (IFS='|'; echo "\${COMPREPLY[*]}")
    done`;
  const lines = ['sample --debug fi', 'sample echo --ti', 'sample --plugin_', 'sample start ', 'sample help co'];
  const { stdout } = await exec('bash', ['--norc', '-c', script, sampleBin, ...lines], place());
  expect(stdout.trimEnd().split('\n')).toEqual([
    'fill|fill-later',
    '--timeout=|--title',
    '--plugin_colour',
    'web01|web\\ 02|\\$\\(touch\\ ran\\)',
    'config|completion',
  ]);
  expect(existsSync(join(folder, 'ran'))).toBe(false);
});
