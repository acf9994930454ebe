// The operator's folder in the Ceph demo: a home of its own, with the job list, a conf file and both commands.
const { execFile, spawn, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { dirname, join } = require('node:path');
const { promisify } = require('node:util');

function openDesk(lab, print) {
  const cwd = join(lab.folder, 'operator');
  for (const part of ['bin', 'confs']) fs.mkdirSync(join(cwd, part), { recursive: true, mode: 0o755 });
  for (const name of ['screener', 'football']) {
    fs.symlinkSync(join(__dirname, `../../dist/src/cli/${name}.js`), join(cwd, 'bin', name));
  }
  fs.copyFileSync(join(__dirname, 'images.csv'), join(cwd, 'images.csv'));
  const conf = `sites='
  a engine=rbd conf=${lab.a.conf}
  b engine=rbd conf=${lab.b.conf}
'
enable_migrate_waiting=1
stop_cmd='echo "This is where the machine of $resource would be shut down on $site."'
start_cmd='echo "This is where it would be started on $site."'
`;
  fs.writeFileSync(join(cwd, 'confs/football-demo.conf'), conf, { mode: 0o644 });
  const confs = join(cwd, 'confs');
  const PATH = [join(cwd, 'bin'), dirname(process.execPath), lab.a.env.PATH].join(':');
  const env = { HOME: cwd, PATH, LANG: 'C.UTF-8', LOGNAME: 'demo', screener_confs: confs, football_confs: confs };

  const screener = (...words) => spawnSync('screener', words, { cwd, env, encoding: 'utf8' }).stdout;
  const sessions = async () => JSON.parse((await promisify(execFile)('screener', ['list', '--json'], { env })).stdout);

  /** Prints a shell command, and runs it. */
  async function type(command) {
    print(`$ ${command}\n`);
    const child = spawn('bash', ['-o', 'pipefail', '-c', command], { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
    for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', print);
    const status = await new Promise((resolve) => child.on('close', resolve));
    if (status !== 0) throw new Error(`"${command}" ended with ${status}`);
  }

  /** Sessions outlive their caller, so they are ended by hand. */
  function close() {
    process.off('exit', close);
    const open = JSON.parse(screener('list', '--json') || '[]').filter(({ endedAt }) => endedAt === null);
    if (open.length > 0) {
      screener('campaign', 'cancel', 'images');
      screener('kill', ...open.map(({ id }) => id));
    }
    screener('supervisor', 'stop');
  }
  process.on('exit', close);
  return { type, sessions, close };
}

module.exports = { openDesk };
