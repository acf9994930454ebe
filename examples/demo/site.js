// Builds the demo's little data centre in a temporary folder, and takes it down again.
const { spawn, spawnSync } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const fs = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

const cli = join(__dirname, '../../dist/src/cli');

function makeTree(folder, name, files) {
  for (const part of ['data', 'spool', 'empty folder']) fs.mkdirSync(join(folder, part), { recursive: true });
  fs.writeFileSync(join(folder, 'index.txt'), `This is ${name}.\n`);
  fs.writeFileSync(join(folder, 'private.key'), randomBytes(64), { mode: 0o600 });
  fs.symlinkSync('index.txt', join(folder, 'current'));
  fs.linkSync(join(folder, 'index.txt'), join(folder, 'data/index copy.txt'));
  for (let file = 0; file < files; file++)
    fs.writeFileSync(join(folder, `data/${file}.bin`), randomBytes(1000 + file * 997));
}

/** Returns the folder, the environment that finds both commands, and `remove`. */
function buildSite() {
  const folder = fs.mkdtempSync(join(tmpdir(), 'screener-demo-'));
  for (const part of ['bin', 'confs', 'services', 'new']) fs.mkdirSync(join(folder, part), { mode: 0o755 });
  const copy = (name, to) =>
    fs.writeFileSync(join(folder, to), fs.readFileSync(join(__dirname, name)), { mode: 0o644 });
  copy('volumes.csv', 'volumes.csv');
  copy('service.sh', 'service.sh');
  copy('football-demo.conf', 'confs/football-demo.conf');
  for (const name of ['screener', 'football']) fs.symlinkSync(join(cli, `${name}.js`), join(folder, 'bin', name));

  // A home of its own keeps the demo away from the user's logdir, journals and conf files.
  const { PATH, TERM = 'xterm', LANG = 'C.UTF-8', LOGNAME = 'demo', NO_COLOR = '' } = process.env;
  const path = [join(folder, 'bin'), join(process.execPath, '..'), PATH].join(':');
  const confs = { screener_confs: join(folder, 'confs'), football_confs: join(folder, 'confs') };
  const env = { HOME: folder, PATH: path, TERM, LANG, LOGNAME, NO_COLOR, ...confs };

  const rows = fs.readFileSync(join(folder, 'volumes.csv'), 'utf8').trim().split('\n').slice(1);
  const resources = rows.map((row) => row.split(';')[0]);
  for (const [index, name] of resources.entries()) makeTree(join(folder, 'old', name), name, 10 + (index % 7) * 5);
  const busy = resources.filter((name) => name.startsWith('db'));
  const writers = busy.map((name) =>
    spawn('bash', ['service.sh', 'write', name, `old/${name}`], { cwd: folder, env, stdio: 'ignore' }),
  );

  const screener = (...words) => spawnSync('screener', words, { cwd: folder, env, encoding: 'utf8' });
  const sessions = () => JSON.parse(screener('list', '--json').stdout || '[]');
  const remove = () => {
    for (const writer of writers) writer.kill();
    const open = sessions().filter(({ endedAt }) => endedAt === null);
    if (open.length > 0) screener('kill', ...open.map(({ id }) => id));
    screener('supervisor', 'stop');
    fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  };
  return { folder, env, resources, busy, sessions, remove };
}

module.exports = { buildSite };
