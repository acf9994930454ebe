// What the benchmarks of sessions share: a home of their own, its processes, and clocks.
const { spawn } = require('node:child_process');
const fs = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { setTimeout: pause } = require('node:timers/promises');

const SCREENER = join(__dirname, '../../dist/src/cli/screener.js');

function readProc(pid, file) {
  try {
    return fs.readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

/** Milliseconds. */
async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function until(probe, interval = 5) {
  for (const deadline = Date.now() + 300_000; !(await probe()); await pause(interval)) {
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${probe}`);
  }
}

/** Runs `work` with a fresh home, and then ends every process that was started in it. */
async function inSite(work) {
  const home = fs.mkdtempSync(join(tmpdir(), 'screener-bench-'));
  const logdir = join(home, 'screener-logs');
  const env = {
    HOME: home,
    PATH: '/usr/local/bin:/usr/bin:/bin',
    LOGNAME: 'bench',
    TERM: 'xterm',
    SHELL: '/bin/bash',
    SCREENDIR: join(home, 'screens'),
  };
  const run = (command, words) =>
    new Promise((resolve, reject) => {
      const child = spawn(command, words, { cwd: home, env, stdio: ['ignore', 'pipe', 'pipe'] });
      const [out, errors] = [[], []];
      child.stdout.on('data', (data) => out.push(data));
      child.stderr.on('data', (data) => errors.push(data));
      child.on('error', reject).on('close', (status) => {
        if (status === 0) resolve(Buffer.concat(out));
        else
          reject(
            new Error(
              `${command} ${words.join(' ')} exited ${status}: ${Buffer.concat(errors).toString().slice(-500)}`,
            ),
          );
      });
    });
  const processes = () =>
    fs
      .readdirSync('/proc')
      .filter((pid) => /^\d+$/.test(pid) && (readProc(pid, 'cmdline') + readProc(pid, 'environ')).includes(home));
  const remove = () => {
    for (let pids = processes(); pids.length > 0; pids = processes()) {
      for (const signal of ['SIGSTOP', 'SIGKILL']) {
        for (const pid of pids) {
          try {
            process.kill(Number(pid), signal);
          } catch {
            // It has ended by itself.
          }
        }
      }
    }
    fs.rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  };
  process.on('exit', remove);
  try {
    return await work({
      home,
      logdir,
      env,
      processes,
      run,
      bash: (script) => run('bash', ['-c', script]),
      screener: (...words) => run(process.execPath, [SCREENER, ...words]),
      /** Writes a job list of `count` rows, and returns its name. */
      list: (prefix, count, command) => {
        const rows = Array.from(
          { length: count },
          (_, n) => `${prefix}${n};net-${n % 7};"${command.replaceAll('"', '""')}"\n`,
        );
        fs.writeFileSync(join(home, `${prefix}.csv`), `screen_id;network;command\n${rows.join('')}`);
        return `${prefix}.csv`;
      },
    });
  } finally {
    process.off('exit', remove);
    remove();
  }
}

/** Takes the measures in turns, so that a slow minute of the machine hits all alike. Returns their medians. */
async function inTurns(rounds, ...measures) {
  const results = measures.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, measure] of measures.entries()) results[index].push(await measure());
  }
  return results.map(median);
}

module.exports = { SCREENER, inSite, inTurns, median, readProc, timed, until };
