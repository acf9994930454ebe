// How soon the dashboard answers a key, and what it costs to leave it open.
const { writeFileSync } = require('node:fs');
const { setTimeout: pause } = require('node:timers/promises');
const { runInTerminal } = require('../../scripts/emulated-terminal');
const { SCREENER, inSite, median, readProc, timed } = require('./site');

const CPU_SECONDS = 30;
const ROUNDS = 15;
const TICKS_PER_SECOND = 100;

async function percentOfCore(pid, seconds) {
  const ticks = () => {
    const [user, system] = readProc(pid, 'stat').split(') ')[1].split(' ').slice(11, 13).map(Number);
    return user + system;
  };
  const before = ticks();
  const elapsed = await timed(() => pause(seconds * 1000));
  return ((ticks() - before) / TICKS_PER_SECOND / (elapsed / 1000)) * 100;
}

/** From a key until its effect is on an emulated screen. Returns the median of the slowest key, and all times. */
async function keyTimes(top, total, live) {
  const at = (place) => new RegExp(`─ ${place}/${total} ─`);
  const steps = [
    ['j', at(2)],
    ['\x1b[6~', at('\\d\\d')],
    ['G', at(total)],
    ['g', at(1)],
    ...['ID', 'PHASE', 'PROGRESS', 'AGE', 'DOWN', 'STATE'].map((column) => ['s', new RegExp(`${column}↓`)]),
    ['a', new RegExp(`${total} marked`)],
    ['K', new RegExp(`Kill ${live} sessions`)],
    ['n', /Nothing was changed/],
    ['a', /^(?![\s\S]*marked)/],
    ['/', /column=text/],
    ['n', new RegExp(`${total} of ${total}`)],
    ['et-3', /\/net-3/],
    ['\x15', new RegExp(`${total} sessions`)],
    ['\r', /q quit/],
    ['l', /following/],
    ['q', /q quit/],
    ['g', /q quit/],
  ];
  const times = steps.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, [keys, effect]] of steps.entries()) {
      top.type(keys);
      times[index].push(await timed(() => top.shows(effect)));
      await pause(60);
    }
  }
  // The last step only returns to the start.
  return {
    slowest: Math.max(...times.map(median)),
    all: times
      .slice(0, -1)
      .flat()
      .sort((a, b) => a - b),
  };
}

exports.measure = ({ scale }) =>
  inSite(async (site) => {
    const [live, ended] = [1000, 10_000].map((count) => Math.max(20, Math.round(count * scale)));
    await site.screener('run', site.list('ended', ended, 'true'));
    await site.screener('wait');
    await site.screener('run', site.list('live', live, 'exec sleep 3600'));

    const top = runInTerminal(process.execPath, [SCREENER, 'top'], {
      cwd: site.home,
      env: site.env,
      cols: 160,
      rows: 50,
    });
    const start = await timed(() => top.shows(new RegExp(`${live} running +${ended} done`)));
    const { slowest, all } = await keyTimes(top, live + ended, live);
    const seconds = Math.max(3, CPU_SECONDS * Math.min(1, scale));
    const idle = await percentOfCore(top.pid, seconds);

    let percent = 0;
    const progress = setInterval(() => {
      percent = (percent + 1) % 100;
      for (let n = 0; n < live / 10; n++)
        writeFileSync(`${site.logdir}/running/live${n}.log`, `SCREENER_INFO=${percent}%\n`, { flag: 'a' });
    }, 1000);
    const busy = await top
      .shows(/ \d+%/)
      .then(() => percentOfCore(top.pid, seconds))
      .finally(() => clearInterval(progress));
    top.type('q');
    await top.ended;

    const among = `with ${live} live and ${ended} ended sessions`;
    return [
      { work: `\`top\`: the slowest key (median) ${among}`, ours: slowest, unit: 'ms', limit: 50 },
      { work: '`top`: 99 of 100 key presses', ours: all[Math.floor(all.length * 0.99)], unit: 'ms', limit: 50 },
      { work: '`top`: idle', ours: idle, unit: '% of a core', limit: 5 },
      { work: `\`top\`: while ${live / 10} jobs report progress every second`, ours: busy, unit: '% of a core' },
      { work: '`top`: until its first picture', ours: start, unit: 'ms' },
    ];
  });
