// What sessions cost while they wait, and how soon a change shows.
const { existsSync, readdirSync, writeFileSync } = require('node:fs');
const { setTimeout: pause } = require('node:timers/promises');
const { inSite, inTurns, median, readProc, timed, until } = require('./site');

/** Long enough to hold the supervisor's look at every session. */
const CPU_SECONDS = 60;
const TICKS_PER_SECOND = 100;

/** Everything but the jobs themselves. */
const overhead = (site) => site.processes().filter((pid) => readProc(pid, 'comm') !== 'sleep\n');
const sum = (values) => values.reduce((a, b) => a + b, 0);
const megabytes = (pids) =>
  sum(pids.map((pid) => Number(/^Pss:\s+(\d+)/m.exec(readProc(pid, 'smaps_rollup'))?.[1] ?? 0))) / 1024;
const ticks = (pids) =>
  sum(pids.map((pid) => sum(readProc(pid, 'stat').split(') ')[1]?.split(' ').slice(11, 13).map(Number) ?? [])));

function screensMemory(count) {
  return inSite(async (site) => {
    await site.bash(
      `mkdir up; for n in $(seq ${count}); do screen -dmS j$n -L -Logfile j$n.log bash -c ": > up/$n; exec sleep 3600"; done`,
    );
    await until(() => readdirSync(`${site.home}/up`).length === count);
    return megabytes(overhead(site));
  });
}

/** From a change until a `list` that shows it has answered. */
async function latency(site, samples) {
  const times = { flagfile: [], exit: [] };
  const shownAfterWriting = (path, state, id) =>
    timed(() => {
      writeFileSync(path, '\n');
      return until(async () => (await site.screener(`list-${state}`)).includes(` ${id}: `), 0);
    });
  for (let sample = 0; sample < samples; sample++) {
    const id = `probe${sample}`;
    await site.screener('start', id, `mkfifo ${id}; read -r < ${id}; exit 1`);
    await until(() => existsSync(`${site.home}/${id}`));
    times.flagfile.push(await shownAfterWriting(`${site.logdir}/running/${id}.delayed`, 'delayed', id));
    times.exit.push(await shownAfterWriting(`${site.home}/${id}`, 'failed', id));
  }
  return [median(times.flagfile), median(times.exit)];
}

exports.measure = async ({ scale }) => {
  const [live, ended] = [1000, 10_000].map((count) => Math.max(10, Math.round(count * scale)));
  const screens = await screensMemory(live);
  return inSite(async (site) => {
    await site.screener('run', site.list('ended', ended, 'true'));
    await site.screener('wait');
    await until(() => site.processes().length === 0, 200);
    await site.screener('run', site.list('live', live, 'exec sleep 3600'));
    const memory = megabytes(overhead(site));

    const [node, running, all] = await inTurns(
      21,
      () => timed(() => site.run(process.execPath, ['-e', '0'])),
      () => timed(() => site.screener('list-running')),
      () => timed(() => site.screener('list')),
    );

    for (let n = 0; n < live; n++) writeFileSync(`${site.logdir}/running/live${n}.waiting`, '');
    await until(async () => JSON.parse(await site.screener('list-waiting', '--json')).length === live);
    const pids = overhead(site);
    const before = ticks(pids);
    const seconds = (await timed(() => pause(CPU_SECONDS * Math.min(1, scale) * 1000))) / 1000;
    const percent = ((ticks(pids) - before) / TICKS_PER_SECOND / seconds) * 100;

    const [flagfile, exit] = await latency(site, 11);
    const among = `among ${live} live and ${ended} ended sessions`;
    return [
      { work: `\`list-running\` ${among}`, ours: running, peer: node, peerName: '`node -e 0`', unit: 'ms', target: 2 },
      { work: `\`list\` ${among}`, ours: all, peer: node, peerName: '`node -e 0`', unit: 'ms', target: 4 },
      {
        work: `Memory (PSS) with ${live} idle sessions`,
        ours: memory,
        peer: screens,
        peerName: `${live} \`screen\`s`,
        unit: 'MiB',
        target: 1,
      },
      { work: `CPU with ${live} waiting sessions`, ours: percent, unit: '% of a core', limit: 1 },
      { work: 'From a flagfile until `list` has shown it', ours: flagfile, unit: 'ms', limit: 250 },
      { work: 'From an exit until `list` has shown it', ours: exit, unit: 'ms', limit: 250 },
    ];
  });
};
