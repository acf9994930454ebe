import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { describeWith, exec, root } from '../support/commands';
import { startRegistry } from '../support/registry';
import { scratch } from '../support/scratch';
import { screenerLab } from '../support/screener';
import { until } from '../support/until';

const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const NOBODY = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};
const SLOW = 400_000;

const PLUGIN = `
import { appendFileSync } from 'node:fs';
import { PermanentError, type Plugin } from 'screener';

const plugin: Plugin<{ tally_file: string }> = {
  variables: { tally_file: { help: 'Takes the ids.', type: 'path' } },
  events: ['done'],
  enabledBy: 'tally_file',
  send({ notifications }, { settings }) {
    if (settings.tally_file === '/') throw new PermanentError('no file');
    // @ts-expect-error The types are real ones.
    settings.tally_flie;
    for (const { id } of notifications) appendFileSync(settings.tally_file, id + '\\n');
  },
};
export default plugin;
`;

const ENGINE = `
import { existsSync } from 'node:fs';
import { type EnginePlugin, type Site, TransientError } from 'screener';

const plugin: EnginePlugin = {
  name: 'copy',
  createEngine: ({ resource, run }) => {
    const file = (site: Site) => site.name + '/' + resource;
    const role = (site: Site) => (existsSync(file(site)) ? 'copy' : 'absent');
    const nothing = async () => {};
    return {
      async check({ to }) {
        if (!existsSync(to.name)) throw new TransientError('not mounted');
      },
      status: async ({ from, to }) => ({ from: role(from), to: role(to), lagBytes: null, lagSeconds: null, detail: '' }),
      prepare: nothing,
      catchUp: async () => ({ caughtUp: true, downtimeSeconds: null, detail: '' }),
      finalSync: async ({ from, to }) => void (await run.change(['cp', file(from), file(to)])),
      verify: async ({ from, to }) => void (await run.read(['cmp', file(from), file(to)])),
      switchOver: nothing,
      undoSwitch: nothing,
      checkCleanup: nothing,
      cleanup: nothing,
    };
  },
};
export default plugin;
`;

async function succeed(command, args, options) {
  const { status, stdout, stderr } = await exec(command, args, options);
  if (status !== 0)
    throw new Error(`${command} ${args.join(' ')} exited ${status}:\n${`${stdout}${stderr}`.slice(-3000)}`);
  return stdout;
}

/** A copy of the checkout without what git ignores. Packing the checkout itself would rebuild it under other suites. */
async function copyOfCheckout() {
  const copy = join(scratch(), 'screener');
  chmodSync(dirname(copy), 0o755);
  const files = await succeed('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: root });
  for (const file of files.split('\0').filter((name) => name !== '' && existsSync(join(root, name)))) {
    cpSync(join(root, file), join(copy, file));
  }
  return copy;
}

/** An account that is not root and has nothing of the checkout on its PATH. `sh` runs a line of bash as it. */
function account(registry) {
  const lab = screenerLab();
  const prefix = lab.path('.local');
  const env = { ...lab.env, ...registry, PATH: `${prefix}/bin:${dirname(process.execPath)}:/usr/bin:/bin` };
  const sh = async (line) => {
    if (NOBODY.uid) await succeed('chown', ['-R', `${NOBODY.uid}:${NOBODY.gid}`, lab.home]);
    return succeed('bash', ['-ec', line], { cwd: lab.home, env, ...NOBODY });
  };
  return { ...lab, sh, installed: join(prefix, 'lib/node_modules/screener') };
}

/** The first commands under that heading of docs/install.md. */
function documentedInstall(heading, url = '') {
  const section = readFileSync(join(root, 'docs/install.md'), 'utf8').split(`## ${heading}\n`)[1];
  return section
    .split(/```(?:sh)?/)[1]
    .replace('<version>', manifest.version)
    .replace('<git URL>', url);
}

async function expectWorking(user) {
  const { sh, installed, path, write } = user;
  expect(realpathSync(path('.local/bin/screener'))).toBe(join(installed, manifest.bin.screener));
  expect(await sh('screener --version; football --version')).toBe(
    `screener ${manifest.version}\nfootball ${manifest.version}\n`,
  );
  const completed = await sh(`
    for name in screener football; do . ${installed}/dist/completions/$name; done
    complete_line() { COMP_LINE="$*" COMP_WORDS=("$@") COMP_CWORD=1; COMP_POINT=\${#COMP_LINE}
      $(complete -p $1 | grep -o '_[a-z_]*') $1 $2 $1 || :; echo "\${COMPREPLY[*]}"; }
    complete_line screener atta; complete_line football migr`);
  expect(completed).toMatch(/^attach ?\nmigrate/);
  expect(await sh('man screener')).toMatch(/SCREENER\(1\).*attach.*slurm_partition/s);
  expect(await sh('man football')).toMatch(/FOOTBALL\(1\).*migrate/s);

  write('project/screener-tally.ts', PLUGIN);
  write('project/football-copy.ts', ENGINE);
  mkdirSync(path('project/node_modules'));
  symlinkSync(installed, path('project/node_modules/screener'));
  const compilerOptions = {
    strict: true,
    module: 'node16',
    rootDir: '.',
    outDir: '../.mars/plugins',
    types: ['node'],
    typeRoots: [join(root, 'node_modules/@types')],
  };
  write('project/tsconfig.json', JSON.stringify({ compilerOptions }));
  await succeed(join(root, 'node_modules/.bin/tsc'), ['--project', path('project')]);

  for (const name of ['web', 'mail']) write(`old/${name}/index`, name);
  write('old/disk.img', 'blocks');
  write(
    'plan.csv',
    'resource,source,target,engine\nweb,old/web,new/web,\nmail,old/mail,new/mail,\ndisk.img,old,new,copy\n',
  );
  await sh(`
    mkdir -p new .mars/confs
    cp ${installed}/examples/notify-plugin/screener-logbook.js .mars/plugins/
    cp ${installed}/confs/*.conf .mars/confs/
    echo 'enable_migrate_waiting=1 stop_cmd=true start_cmd=true' >>.mars/confs/football-settings.conf
    echo 'logbook_file=~/logbook tally_file=~/tally' >>.mars/confs/screener-settings.conf
    screener run plan.csv`);
  const sessions = async () => JSON.parse(await sh('screener list --json'));
  await until(async () => (await sessions()).every(({ state }) => state !== 'running'));
  expect(await sessions()).toMatchObject(Array(3).fill({ state: 'waiting', cause: null }));
  await sh('screener continue web mail disk.img; screener wait web mail disk.img --timeout=90');

  const text = (name) => readFileSync(path(name), 'utf8');
  expect(['new/web/index', 'new/mail/index', 'new/disk.img'].map(text)).toEqual(['web', 'mail', 'blocks']);
  expect(statSync(path('new/web/index')).uid).not.toBe(0);
  await until(() => text('tally').trim().split('\n').sort().join() === 'disk.img,mail,web');
  await until(() => text('logbook').includes(' done '));
  await sh(`screener --notify_cmd='touch ~/notified' notify --test; test -e notified`);
}

describeWith(
  'git',
  'man',
  'tar',
)('installed outside the checkout, by a user who is not root', () => {
  let registry;
  beforeAll(async () => {
    registry = await startRegistry();
  });

  test.concurrent(
    'from npm pack',
    async () => {
      const copy = await copyOfCheckout();
      symlinkSync(realpathSync(join(root, 'node_modules')), join(copy, 'node_modules'));
      const user = account(registry);
      const env = { ...registry, PATH: process.env.PATH, HOME: dirname(copy) };
      await succeed('npm', ['pack', `--pack-destination=${user.home}`], { cwd: copy, env });
      await user.sh(documentedInstall('From a package file'));
      expect(readdirSync(user.installed)).not.toContain('test');
      expect(existsSync(join(user.installed, 'dist/src/modules.pack'))).toBe(true);
      await expectWorking(user);
    },
    SLOW,
  );

  test.concurrent(
    'from a git URL',
    async () => {
      const copy = await copyOfCheckout();
      // npm builds in a clone with all development dependencies. Only the build's are kept, which saves half a minute,
      // and the lock file goes, because its checksums are not those of the archives that our registry makes.
      const needed = Object.entries(manifest.devDependencies).filter(([name]) => /^(typescript$|@types\/)/.test(name));
      writeFileSync(
        join(copy, 'package.json'),
        JSON.stringify({ ...manifest, devDependencies: Object.fromEntries(needed) }),
      );
      const user = account(registry);
      await user.sh(`
      cp -r ${copy} repository; cd repository; rm package-lock.json
      git init -q; git add .; git -c user.name=Operator -c user.email=operator@example.org commit -qm Release`);
      await user.sh(documentedInstall('From a git URL', `git+file://${user.path('repository')}`));
      await expectWorking(user);
    },
    SLOW,
  );
});

test('the product loads every dependency and no other package, and every development dependency is used', () => {
  const read = (...folders) =>
    folders
      .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((file) => join(root, folder, file)))
      .filter((file) => /(?<!\.d)\.[jt]s$/.test(file))
      .map((file) => readFileSync(file, 'utf8'))
      .join('\n');
  const packagesIn = (text) => {
    const found = text.matchAll(/(?:\b(?:require|import)\(| from )['"]((?:@[\w-]+\/)?\w[\w:.-]*)/g);
    return [...new Set([...found].map(([, name]) => name))].filter((name) => !isBuiltin(name) && name !== 'screener');
  };
  const dependencies = Object.keys(manifest.dependencies);
  expect(packagesIn(read('src', 'plugins')).sort()).toEqual(dependencies.sort());

  const tools = ['@biomejs/biome', '@swc/core', '@swc/jest', 'jest', 'typescript'];
  const types = ['node', ...dependencies].map((name) => `@types/${name}`);
  const used = [...packagesIn(read('test', 'scripts')), ...tools, ...types];
  expect(Object.keys(manifest.devDependencies).filter((name) => !used.includes(name))).toEqual([]);
});

test('the documented commands allow every install script, and no other', () => {
  const { packages } = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'));
  const scripted = Object.entries(packages)
    .filter(([folder, { hasInstallScript, dev }]) => folder !== '' && hasInstallScript && !dev)
    .map(([folder]) => folder.split('node_modules/').at(-1));
  for (const heading of ['From a git URL', 'From a package file']) {
    expect(documentedInstall(heading)).toContain(` --allow-scripts=${scripted.join()} `);
  }
});
