// How fast jobs start and end. A measure starts cold unless it says otherwise: no supervisor, no database.
const { readdirSync } = require('node:fs');
const { inSite, inTurns, timed, until } = require('./site');

/** Every job proves that it runs by making a file. */
const JOB = ': > up/$screen_id; exec sleep 3600';

function untilAllRun(count, start, prepare = () => {}) {
  return inSite(async (site) => {
    await site.bash('mkdir up');
    await prepare(site);
    const list = site.list('j', count, JOB);
    return timed(async () => {
      await start(site, list);
      await until(() => readdirSync(`${site.home}/up`).length === count);
    });
  });
}

const withScreener = (count, prepare) => untilAllRun(count, (site, list) => site.screener('run', list), prepare);

const withScreen = (count) =>
  untilAllRun(count, (site) =>
    site.bash(`for n in $(seq ${count}); do screen_id=j$n screen -dmS j$n -L -Logfile j$n.log bash -c '${JOB}'; done`),
  );

function trueJobs(count) {
  return inSite((site) => {
    const list = site.list('j', count, 'true');
    return timed(async () => {
      await site.screener('run', list);
      await site.screener('wait');
    }).then((milliseconds) => {
      if (readdirSync(`${site.logdir}/done`).length !== count) throw new Error('not every job is done');
      return milliseconds;
    });
  });
}

function dryRun(count) {
  return inSite((site) => {
    const list = site.list('j', count, 'migrate --to somewhere');
    return timed(() => site.screener('run', list, '--network=~^net', '--dry-run'));
  });
}

exports.measure = async ({ scale }) => {
  const [sessions, jobs, many, rows] = [300, 1000, 3000, 100_000].map((count) =>
    Math.max(10, Math.round(count * scale)),
  );
  const tenth = (count) => Math.round(count / 10);
  const peer = (script) => () => inSite((site) => timed(() => site.bash(script)));
  const [ours, warm, screen] = await inTurns(
    5,
    () => withScreener(sessions),
    () => withScreener(sessions, (site) => site.screener('start', 'first', 'exec sleep 3600')),
    () => withScreen(sessions),
  );
  const [done, parallel, xargs] = await inTurns(
    5,
    () => trueJobs(jobs),
    peer(`seq ${jobs} | parallel --will-cite -j100 --joblog joblog true`),
    peer(`seq ${jobs} | xargs -P100 -n1 true`),
  );
  const [large, small] = await inTurns(
    3,
    () => withScreener(many),
    () => withScreener(tenth(many)),
  );
  const [long, short] = await inTurns(
    3,
    () => dryRun(rows),
    () => dryRun(tenth(rows)),
  );
  const trueWork = `${jobs} \`true\` jobs until all are recorded done`;
  return [
    {
      work: `${sessions} logged sessions from a CSV until all run`,
      ours,
      peer: screen,
      peerName: '`screen -dmS -L` loop',
      unit: 'ms',
      target: 1,
    },
    {
      work: 'The same, with the supervisor already running',
      ours: warm,
      peer: screen,
      peerName: 'the same',
      unit: 'ms',
    },
    { work: trueWork, ours: done, peer: parallel, peerName: '`parallel -j100 --joblog`', unit: 'ms', target: 1 },
    { work: `${trueWork}, against the floor`, ours: done, peer: xargs, peerName: '`xargs -P100`', unit: 'ms' },
    {
      work: `Start of ${many} live sessions, each`,
      ours: large / many,
      peer: small / tenth(many),
      peerName: `${tenth(many)} sessions`,
      unit: 'ms',
      target: 1.5,
    },
    {
      work: `\`--dry-run\` of ${rows} rows, each`,
      ours: (long / rows) * 1000,
      peer: (short / tenth(rows)) * 1000,
      peerName: `${tenth(rows)} rows`,
      unit: 'µs',
      target: 1.5,
    },
  ];
};
