// The queue against GNU parallel on short jobs, and how quickly it fills a slot with a long list behind it.
const fs = require('node:fs');
const { join } = require('node:path');
const { inSite, inTurns, timed } = require('./site');

const ROUNDS = 3;
const HANDOVERS = 40;

async function measure({ scale }) {
  return [await shortJobs(Math.max(10, Math.round(1000 * scale))), await handover(Math.round(100_000 * scale))];
}

async function shortJobs(count) {
  const [ours, peer] = await inTurns(
    ROUNDS,
    () =>
      inSite(async ({ screener, list }) => {
        const file = list('short', count, 'echo done');
        const time = await timed(async () => {
          await screener('queue', file, '--parallel=100');
          await screener('wait');
        });
        const { done } = JSON.parse(await screener('campaign', 'show', 'short', '--json')).counts;
        if (done !== count) throw new Error(`only ${done} of ${count} rows are done`);
        return time;
      }),
    () => inSite(({ bash }) => timed(() => bash(`yes 'echo done' | head -${count} | parallel -j100 --joblog joblog`))),
  );
  const work = `queue: ${count} short jobs, 100 at once`;
  return { work, ours: ours / 1000, peer: peer / 1000, peerName: 'parallel -j100 --joblog', unit: 's', target: 1 };
}

/** The hard case: all but the last rows are held by a limit, so each row that can start is behind all the others. */
function handover(count) {
  const held = Array.from({ length: Math.max(1, count - HANDOVERS - 1) }, (_, n) => `h${n};sleep 600;busy;n${n % 500}`);
  const stamp = 'echo $EPOCHREALTIME >> stamps';
  const free = Array.from({ length: HANDOVERS + 1 }, (_, n) => `f${n};"${stamp}; sleep 0.1; ${stamp}";free${n};n${n}`);
  return inSite(async ({ home, screener }) => {
    fs.writeFileSync(join(home, 'long.csv'), ['screen_id;command;host;net', ...held, ...free].join('\n'));
    await screener('queue', 'long.csv', '--parallel=2', '--limit=host:1', '--limit=net:4');
    await screener('wait', `f${HANDOVERS}`, '--timeout=300');
    const stamps = fs.readFileSync(join(home, 'stamps'), 'utf8').trim().split('\n').map(Number);
    const gaps = Array.from({ length: HANDOVERS }, (_, n) => stamps[2 * n + 2] - stamps[2 * n + 1]);
    const work = `queue: a job's end to the next start, ${count} rows queued (worst of ${HANDOVERS})`;
    return { work, ours: Math.max(...gaps) * 1000, unit: 'ms', limit: 250 };
  });
}

module.exports = { measure };
