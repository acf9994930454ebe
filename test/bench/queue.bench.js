// The queue against GNU parallel on short jobs, and how quickly it fills a slot with a long list behind it.
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

const screenerBin = join(__dirname, '../../dist/src/cli/screener.js');
const ROUNDS = 3;
const HANDOVERS = 40;

async function measure({ scale }) {
  const home = fs.mkdtempSync(join(tmpdir(), 'screener-bench-'));
  try {
    return [shortJobs(home, Math.max(10, Math.round(1000 * scale))), handover(home, Math.round(100_000 * scale))];
  } finally {
    fs.rmSync(home, { recursive: true, force: true, maxRetries: 10 });
  }
}

function shortJobs(home, count) {
  const commands = Array.from({ length: count }, (_, index) => `echo job ${index}`);
  writeList(home, 'short.csv', 'screen_id;command', commands.map((command, index) => `j${index};${command}`));
  const [ours, peer] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    withLogdir(home, `short-${round}`, (screener) => {
      ours.push(
        seconds(() => {
          screener('queue', 'short.csv', '--parallel=100');
          screener('wait');
        }),
      );
      const { done } = JSON.parse(screener('campaign', 'show', 'short', '--json')).counts;
      if (done !== count) throw new Error(`only ${done} of ${count} rows are done`);
    });
    const options = { cwd: home, env: environment(home), input: commands.join('\n'), stdio: 'pipe' };
    peer.push(seconds(() => execFileSync('parallel', ['-j100', '--joblog', `joblog-${round}`], options)));
  }
  return {
    work: `${count} short jobs, 100 at once`,
    ours: median(ours),
    peer: median(peer),
    peerName: 'parallel -j100 --joblog',
    unit: 's',
    target: 1,
  };
}

/** The hard case: all but the last rows are held by a limit, so each row that can start is behind all the others. */
function handover(home, count) {
  const held = Array.from({ length: Math.max(1, count - HANDOVERS - 1) }, (_, index) => {
    return `h${index};sleep 600;busy;net${index % 500}`;
  });
  const stamp = 'echo $EPOCHREALTIME >> stamps';
  const free = Array.from({ length: HANDOVERS + 1 }, (_, index) => {
    return `f${index};"${stamp}; sleep 0.1; ${stamp}";free${index};net${index + 1}`;
  });
  writeList(home, 'long.csv', 'screen_id;command;host;net', [...held, ...free]);
  withLogdir(home, 'long', (screener) => {
    screener('queue', 'long.csv', '--parallel=2', '--limit=host:1', '--limit=net:4');
    try {
      screener('wait', `f${HANDOVERS}`, '--timeout=300');
    } finally {
      screener('campaign', 'cancel', 'long');
      screener('kill', 'h0');
    }
  });
  const stamps = fs.readFileSync(join(home, 'stamps'), 'utf8').trim().replaceAll(',', '.').split('\n').map(Number);
  const gaps = Array.from({ length: HANDOVERS }, (_, index) => stamps[2 * index + 2] - stamps[2 * index + 1]);
  return {
    work: `from a job's end to the next one's start, ${count} rows queued (worst of ${HANDOVERS})`,
    ours: Math.max(...gaps) * 1000,
    unit: 'ms',
    limit: 250,
  };
}

function withLogdir(home, name, work) {
  const options = { cwd: home, env: { ...environment(home), screener_logdir: join(home, name) }, stdio: 'pipe' };
  try {
    work((...args) => execFileSync(process.execPath, [screenerBin, ...args], options).toString());
  } finally {
    spawnSync(process.execPath, [screenerBin, 'supervisor', 'stop'], options);
  }
}

function environment(home) {
  return { HOME: home, PATH: process.env.PATH, SHELL: '/bin/bash', LC_ALL: 'C' };
}

function writeList(home, name, header, rows) {
  fs.writeFileSync(join(home, name), `${[header, ...rows].join('\n')}\n`);
}

function seconds(work) {
  const began = performance.now();
  work();
  return (performance.now() - began) / 1000;
}

function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

module.exports = { measure };
