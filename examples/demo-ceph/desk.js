// The operator's folder in the Ceph demo: a home of its own, with the job list, a conf file and both commands.
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { tmpdir } = require('node:os');
const { dirname, join } = require('node:path');
const { promisify } = require('node:util');

function openDesk(lab, print) {
  const cwd = fs.mkdtempSync(join(tmpdir(), 'screener-demo-'));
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

  const sessions = async () => JSON.parse((await promisify(execFile)('screener', ['list', '--json'], { env })).stdout);

  /** Prints a shell command, and runs it. */
  async function type(command) {
    print(`$ ${command}\n`);
    const child = spawn('bash', ['-o', 'pipefail', '-c', command], { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
    for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', print);
    const status = await new Promise((resolve) => child.on('close', resolve));
    if (status !== 0) throw new Error(`"${command}" ended with ${status}`);
  }

  const options = { cwd, env, stdio: ['pipe', 'ignore', 'ignore'], detached: true };
  const tidy = spawn(process.execPath, [join(__dirname, 'tidy.js'), cwd], options);
  const tidied = once(tidy, 'exit');
  async function close() {
    tidy.stdin.end();
    await tidied;
  }
  return { type, sessions, close };
}

module.exports = { openDesk };
