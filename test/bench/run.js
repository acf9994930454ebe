// npm run bench [-- <name>... --scale=<fraction>]: measures us beside our peers, and prints one table.
const { readdirSync } = require('node:fs');
const { cpus, loadavg, totalmem } = require('node:os');

const words = process.argv.slice(2);
const scale = Number(words.find((word) => word.startsWith('--scale='))?.slice('--scale='.length) ?? 1);
const known = readdirSync(__dirname).flatMap((name) => /^(.+)\.bench\.js$/.exec(name)?.[1] ?? []);
const named = words.filter((word) => !word.startsWith('--'));

const amount = (value, unit) => `${Number(value.toPrecision(3))} ${unit}`;

/** A row has a `peer` and the highest allowed ratio as `target`, or an absolute `limit`, or is only for scale. */
function cells({ work, ours, unit, peer, peerName, target, limit }) {
  const verdict = (met) => (met ? 'met' : 'MISSED');
  if (peer === undefined) {
    const bound = limit === undefined ? ['', ''] : [`under ${amount(limit, unit)}`, verdict(ours < limit)];
    return [work, amount(ours, unit), '', '', ...bound];
  }
  const bound = target === undefined ? ['', ''] : [`at most ${target}`, verdict(ours / peer <= target)];
  return [work, amount(ours, unit), `${peerName}: ${amount(peer, unit)}`, (ours / peer).toFixed(2), ...bound];
}

async function main() {
  const unknown = named.find((name) => !known.includes(name));
  if (unknown || !(scale > 0)) throw new Error(`Usage: npm run bench -- [${known.join('|')}]... [--scale=<fraction>]`);
  const memory = Math.round(totalmem() / 2 ** 30);
  console.log(
    `${cpus().length} x ${cpus()[0].model}, ${memory} GiB, Node ${process.version}, load ${loadavg()[0]}, scale ${scale}\n`,
  );
  console.log('| Work | Ours | Peer | Ratio | Target | Result |\n|---|---|---|---|---|---|');
  for (const name of named.length > 0 ? named : known) {
    for (const row of await require(`./${name}.bench.js`).measure({ scale }))
      console.log(`| ${cells(row).join(' | ')} |`);
  }
}

// An exit, unlike the signal itself, runs the benchmarks' clean-up.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
main().catch((error) => {
  console.error(error.message);
  process.exit(1);
});
