import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { isRunning, processesOf, screenerLab, signal } from '../support/screener';
import { until } from '../support/until';

const JOBS = Number(process.env.CHAOS_JOBS ?? 200);
const ROUNDS = Number(process.env.CHAOS_ROUNDS ?? 1);
const SEED = Number(process.env.CHAOS_SEED ?? 1);
const LINES = 300;

// The marker is said until the log has it, because a holder's death may cost the one read that it had not yet written.
const JOB = `
  echo "$screen_id" >> ran
  sleep "$2"
  if [ "$3" = gate ]; then
    flagfile=$logdir/running/$screen_id.waiting
    : > "$flagfile"; while [ -e "$flagfile" ]; do sleep 0.5; done
  elif [ "$3" = down ]; then
    until grep -qx SCREENER_CRITICAL=1 "$logdir/running/$screen_id.log"; do echo SCREENER_CRITICAL=1; sleep 0.5; done
  fi
  seq 1 ${LINES}
  exit "$1"`;

const KINDS = [
  { code: 0, manner: 'plain', state: 'done' },
  { code: 0, manner: 'gate', state: 'done' },
  { code: 3, manner: 'plain', state: 'failed' },
  { code: 198, manner: 'gate', state: 'serious' },
  { code: 4, manner: 'down', state: 'critical' },
];

/** Park and Miller's generator: numbers from 0 up to 1. */
function seeded(seed) {
  let state = ((seed * 7919) % 2147483646) + 1;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

function nodeProcesses(lab, entry) {
  return processesOf(lab.home).filter((pid) => {
    try {
      const [command, ...words] = readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0');
      return command === process.execPath && words.some((word) => word.endsWith(entry));
    } catch {
      return false;
    }
  });
}

const lines = (path) => readFileSync(path, 'utf8').split('\n').slice(0, -1);

test.each(Array.from({ length: ROUNDS }, (_, round) => SEED + round))(
  `${JOBS} jobs each run once, end in the right state and are notified, whatever is killed (seed %i)`,
  async (seed) => {
    const random = seeded(seed);
    const lab = screenerLab({ env: { notify_cmd: 'echo "$NOTIFY_ID $NOTIFY_EVENT" >> "$HOME/notified"' } });
    const jobs = Array.from({ length: JOBS }, (_, n) => ({
      id: `j${n}`,
      ...KINDS[Math.floor(random() * KINDS.length)],
    }));
    const rows = jobs.map(
      ({ id, code, manner }) => `${id};bash job.sh ${code} ${(random() * 4).toFixed(1)} ${manner}\n`,
    );
    for (const name of ['ran', 'notified']) lab.write(name, '');
    // Even seeds meet the keeper in bash.
    if (seed % 2 === 0) lab.write('bin/perl', '#!/bin/sh\nexit 127\n', { mode: 0o755 });
    lab.write('job.sh', JOB);
    lab.write('jobs.csv', `screen_id;command\n${rows.join('')}`);

    const kills = { command: 0, supervisor: 0, holder: 0 };
    const commands = new Set();
    const launch = (...words) => {
      const command = lab.run(...words);
      commands.add(command);
      command.then(() => commands.delete(command));
    };
    const kill = (role, pids) => {
      for (const pid of pids.filter(isRunning)) {
        signal(pid);
        kills[role]++;
      }
    };
    const ended = () =>
      KINDS.slice(1).flatMap(({ state }) =>
        readdirSync(lab.logdir).includes(state) ? readdirSync(`${lab.logdir}/${state}`) : [],
      );

    await lab.ok('run', 'jobs.csv', '--max=5');
    // The pauses are the chaos itself. They grow, so that a slow machine gets work done between the blows too.
    for (let turn = 0; ended().length < JOBS; turn++) {
      if (commands.size < 2) launch('run', 'jobs.csv', `--max=${Math.ceil(JOBS / 8)}`);
      if (commands.size < 3 && random() < 0.5) launch('continue');
      await pause(random() * (400 + turn * 10));
      const dice = random();
      if (dice < 0.35)
        kill(
          'command',
          [...commands].slice(0, 1).map(({ child }) => child.pid),
        );
      if (dice > 0.25 && dice < 0.65) kill('supervisor', nodeProcesses(lab, 'supervisor/main.js'));
      if (dice > 0.55 && dice < 0.85) kill('holder', nodeProcesses(lab, 'holder/main.js'));
    }
    await Promise.all(commands);
    await lab.run('wait');

    expect(Math.min(...Object.values(kills))).toBeGreaterThan(0);
    expect(lines(lab.path('ran')).sort()).toEqual(jobs.map(({ id }) => id).sort());
    const describe = ({ id, state, exitCode, attempt }) => `${id} ${state} ${exitCode} ${attempt}`;
    expect((await lab.json('list')).map(describe).sort()).toEqual(
      jobs.map((job) => describe({ ...job, exitCode: job.code, attempt: 1 })).sort(),
    );

    const logs = jobs.map(({ id, state }) => lab.log(state, id));
    expect(logs.filter((log) => log.match(/^(SCREENER_START|STATUS=)/gm).length !== 2)).toEqual([]);
    const all = Array.from({ length: LINES }, (_, n) => `${n + 1}\n`).join('');
    expect(logs.filter((log) => !log.includes(all)).length).toBeLessThanOrEqual(kills.holder);

    const unnotified = () => {
      const notified = new Set(lines(lab.path('notified')));
      return jobs.filter(({ id, state }) => !notified.has(`${id} ${state}`)).map(({ id }) => id);
    };
    await until(
      () => unnotified().length === 0,
      () => `notifications of ${unnotified()}`,
      200,
    );
    const left = () => processesOf(lab.home).map((pid) => readFileSync(`/proc/${pid}/cmdline`, 'utf8'));
    await until(
      () => left().length === 0,
      () => `these processes to leave: ${JSON.stringify(left())}`,
    );
    expect(readdirSync(`${lab.logdir}/.screener/spool`)).toEqual([]);
    process.stdout.write(`Seed ${seed}: ${JOBS} jobs came through these kills: ${JSON.stringify(kills)}\n`);
    await lab.close();
  },
  600_000,
);
