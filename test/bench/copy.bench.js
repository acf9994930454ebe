// The directory engines against rsync by hand, on 50,000 files and 1 GiB. The rsync engine and its peer both go over
// ssh on loopback. The downtime runs from the end of the stop hook to the start hook.
const { execFileSync, spawn } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const fs = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { transformFileSync } = require('@swc/core');
const { median } = require('./site');

const football = join(__dirname, '../../dist/src/cli/football.js');
const FILES_PER_FOLDER = 100;
const ROUNDS = 3;

async function measure({ scale }) {
  const sshd = await loadSshd().startSshd();
  const home = fs.mkdtempSync(join(tmpdir(), 'screener-bench-'));
  const cleanUp = () => {
    const stopped = sshd.stop();
    // Several at once, as a disk that discards freed blocks makes each removal wait.
    execFileSync('sh', ['-c', 'printf "%s\\0" ./*/group-* | xargs -0 -P 8 -n 1 rm -rf'], { cwd: home });
    fs.rmSync(home, { recursive: true, maxRetries: 5 });
    return stopped;
  };
  process.once('exit', cleanUp);
  try {
    const folders = Math.max(1, Math.round(500 * scale));
    makeTree(join(home, 'source'), folders);
    const place = { home, folders, sshd };
    return [...(await measureEngine('local', '', place)), ...(await measureEngine('rsync', 'new:', place))];
  } finally {
    process.off('exit', cleanUp);
    await cleanUp();
  }
}

async function measureEngine(engine, host, { home, folders, sshd }) {
  const source = join(home, 'source');
  let ourCopy, peerCopy, logs;
  const flush = () => timed('sync', ['-f', home]);
  const rsync = (...words) => timed('rsync', ['-aHAX', '-e', sshd.command, ...words, `${source}/`, host + peerCopy]);
  const change = `'${process.execPath}' '${__filename}' '${source}' ${folders} && sync -f '${source}'`;
  const stamp = (name) => `date +%s.%N > '${logs}/${name}'`;
  const stamped = (name) => Number(fs.readFileSync(join(logs, name), 'utf8'));
  const run = (verb, variables = {}) =>
    runFootball([verb, 'bench', host + ourCopy, `--source=${source}`], {
      ...{ ...process.env, ...sshd.env, football_logdir: logs, screener_logdir: logs, football_confs: logs },
      ...{ stop_cmd: stamp('stopped'), start_cmd: stamp('started'), ...variables },
    });
  const row = (work, ours, peer, peerName, target) => ({
    work: `${engine}: ${work}`,
    ours,
    peer,
    peerName,
    unit: 's',
    target,
  });

  // Each round copies into new folders, since removing the last would slow the next.
  const times = { copied: [], proven: [], peerCopied: [], peerProven: [] };
  for (let round = 0; round < ROUNDS; round++) {
    [ourCopy, peerCopy, logs] = ['ours', 'peer', 'logs'].map((name) => join(home, `${engine}-${name}-${round}`));
    flush();
    times.peerCopied.push(rsync());
    times.peerProven.push(times.peerCopied[round] + flush() + rsync('--checksum'));
    const { copied, proven } = await run('replicate');
    times.copied.push(copied);
    times.proven.push(proven);
  }
  const rows = [
    row('first copy', median(times.copied), median(times.peerCopied), 'rsync -aHAX', 1.3),
    row(
      'first copy, flushed and compared',
      median(times.proven),
      median(times.peerProven),
      'rsync -aHAX, sync, rsync -aHAX --checksum',
    ),
  ];

  // What changes at the gate is copied once more before the stop hook. What changes inside that hook cannot be.
  for (const inHook of [false, true]) {
    const [ours, peer] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      if (!inHook) execFileSync('sh', ['-c', change]);
      await run('failover', inHook ? { stop_cmd: `${change} && ${stamp('stopped')}` } : {});
      ours.push(stamped('started') - stamped('stopped'));
      peer.push(rsync('--delete', '--checksum'));
      flush();
      if (round === ROUNDS - 1) expectEqual(source, ourCopy);
      await run('failback');
    }
    const work = `verified downtime, 1 % changed ${inHook ? 'inside the stop hook' : 'before the release'}`;
    rows.push(row(work, median(ours), median(peer), 'rsync -aHAX --delete --checksum', inHook ? undefined : 0.5));
  }
  return rows;
}

function expectEqual(source, copy) {
  const differences = execFileSync('rsync', ['-naHAXci', '--delete', `${source}/`, copy], { encoding: 'utf8' });
  if (differences !== '') throw new Error(`The copy differs from its source:\n${differences}`);
}

/** The seconds from football's start to the end of its first pass, and to having caught up. */
function runFootball(args, env) {
  const began = performance.now();
  const child = spawn(process.execPath, [football, ...args], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const times = {};
  let output = '';
  child.stdout.on('data', (text) => {
    output += text;
    if (/ to catch up: | has caught up/.test(output)) times.copied ??= (performance.now() - began) / 1000;
    if (/ has caught up/.test(output)) times.proven ??= (performance.now() - began) / 1000;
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
