// The directory engines against rsync by hand, on 50,000 files and 1 GiB. The 1 % changes inside the stop hook,
// so no pass before the downtime can pick it up. The rsync engine and its peer both go over ssh on loopback.
const { execFileSync, spawn } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const fs = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { transformFileSync } = require('@swc/core');

const football = join(__dirname, '../../dist/src/cli/football.js');
const FILES_PER_FOLDER = 100;
const ROUNDS = 3;

async function measure({ scale }) {
  const sshd = await loadSshd().startSshd();
  const home = fs.mkdtempSync(join(tmpdir(), 'screener-bench-'));
  try {
    const folders = Math.max(1, Math.round(500 * scale));
    makeTree(join(home, 'source'), folders);
    const rows = [];
    for (const [engine, host] of [
      ['local', ''],
      ['rsync', 'new:'],
    ]) {
      const rounds = [];
      // Nothing is removed before the end: ext4 is slow to reuse inodes that were freed a moment ago.
      for (let round = 0; round < ROUNDS; round++) rounds.push(await runRound({ home, folders, host, sshd }));
      const row = (work, key, peerName, target) => ({
        work: `${engine}: ${work}`,
        ours: median(rounds.map(({ ours }) => ours[key])),
        peer: median(rounds.map(({ peer }) => peer[key])),
        peerName,
        unit: 's',
        target,
      });
      rows.push(
        row('first copy', 'copy', 'rsync -aHAX', 1.3),
        row('first copy, flushed and compared', 'proof', 'rsync -aHAX, sync, rsync -aHAX --checksum', 1.3),
        row('verified downtime, 1 % changed', 'downtime', 'rsync -aHAX --delete --checksum', 0.5),
      );
    }
    return rows;
  } finally {
    await sshd.stop();
    execFileSync('rm', ['-rf', home]);
  }
}

async function runRound({ home, folders, host, sshd }) {
  const place = fs.mkdtempSync(join(home, 'round-'));
  const [source, ourCopy, peerCopy] = [join(home, 'source'), join(place, 'ours'), join(place, 'peer')];
  const flush = () => timed('sync', ['-f', home]);
  const rsync = (...options) =>
    timed('rsync', ['-aHAX', '-e', sshd.command, ...options, `${source}/`, host + peerCopy]);
  flush();
  const peer = { copy: rsync() };
  peer.proof = peer.copy + flush() + rsync('--checksum');

  const stamp = (name) => `date +%s.%N > '${place}/${name}'`;
  const env = {
    ...process.env,
    ...sshd.env,
    ...{ football_logdir: join(place, 'logs'), screener_logdir: join(place, 'logs'), football_confs: place },
    stop_cmd: `'${process.execPath}' '${__filename}' "$source" ${folders} && sync -f "$source" && ${stamp('stopped')}`,
    start_cmd: stamp('started'),
  };
  const ours = await migrate(['migrate', 'bench', host + ourCopy, `--source=${source}`], env);
  const [stopped, started] = ['stopped', 'started'].map((name) => Number(fs.readFileSync(join(place, name), 'utf8')));
  ours.downtime = started - stopped;
  peer.downtime = rsync('--delete', '--checksum');

  const differences = execFileSync('rsync', ['-naHAXci', '--delete', `${source}/`, ourCopy], { encoding: 'utf8' });
  if (differences !== '') throw new Error(`The copy differs from its source:\n${differences}`);
  if (process.env.verbose) console.error({ ours, peer });
  return { ours, peer };
}

/** The seconds from football's start to the end of its first pass, and to having caught up. */
function migrate(args, env) {
  const began = performance.now();
  const child = spawn(process.execPath, [football, ...args], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const times = {};
  let output = '';
  child.stdout.on('data', (text) => {
    output += text;
    if (/ to catch up: | has caught up/.test(output)) times.copy ??= (performance.now() - began) / 1000;
    if (/ has caught up/.test(output)) times.proof ??= (performance.now() - began) / 1000;
  });
  return new Promise((resolve, reject) => {
    child.on('close', (status) => (status === 0 ? resolve(times) : reject(new Error(`football failed:\n${output}`))));
  });
}

/** Each folder holds one file of 1 MiB and small ones up to 22 kB. */
function makeTree(root, folders) {
  const noise = randomBytes(4 << 20);
  for (let folder = 0; folder < folders; folder++) {
    fs.mkdirSync(folderPath(root, folder), { recursive: true });
    for (let file = 0; file < FILES_PER_FOLDER; file++) {
      const start = folder * FILES_PER_FOLDER + file;
      const size = file === 0 ? 1 << 20 : (start * 7919) % 22_200;
      fs.writeFileSync(join(folderPath(root, folder), `file-${file}`), noise.subarray(start, start + size));
    }
  }
}

/** One file in every folder: most are rewritten, and a tenth are replaced by a file of another name. */
function changeOnePercent(root, folders) {
  for (let folder = 0; folder < folders; folder++) {
    const name = fs.readdirSync(folderPath(root, folder)).sort()[folder % FILES_PER_FOLDER];
    const file = join(folderPath(root, folder), name);
    fs.writeFileSync(file, randomBytes(fs.statSync(file).size));
    if (folder % 10 === 5) fs.renameSync(file, `${file}-new`);
  }
}

function folderPath(root, folder) {
  return join(root, `group-${folder % 20}`, `folder-${folder}`);
}

function timed(command, args) {
  const began = performance.now();
  execFileSync(command, args, { stdio: ['ignore', 'ignore', 'inherit'] });
  return (performance.now() - began) / 1000;
}

function median(numbers) {
  return numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];
}

function loadSshd() {
  const options = { jsc: { target: 'es2022', parser: { syntax: 'typescript' } }, module: { type: 'commonjs' } };
  const exported = {};
  new Function('exports', 'require', transformFileSync(join(__dirname, '../support/sshd.ts'), options).code)(
    exported,
    require,
  );
  return exported;
}

if (require.main === module) changeOnePercent(process.argv[2], Number(process.argv[3]));

module.exports = { measure };
