import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { idForResource } from '../../../src/session/id';
import { exec, footballBin } from '../commands';
import { scratch } from '../scratch';
import type { Side, Subject } from './fixture';
import { Workload } from './workload';

/**
 * What to do, once, at a point such as `after verify target` (a step is named with the side that it goes to, a hook
 * with the side that it acts on): `kill`, `fail`, or a function that may give `{ fail }` or `{ result }`.
 */
export type Script = Record<string, 'kill' | 'fail' | ((football) => unknown)>;

/** A resource with a workload, and a football whose every step and hook passes through this process. */
export async function createRig(engine: string, subject: Subject) {
  const home = scratch();
  const workload = new Workload(subject);
  const children = [];
  let current = { script: {} as Script, points: [], football: undefined, dry: false };

  async function reach(point, run = current) {
    run.points.push(point);
    const action = run.script[point];
    delete run.script[point];
    if (action === 'fail') return { fail: `injected fault ${point}` };
    if (action !== 'kill') return (await action?.(run.football)) ?? {};
    run.football.child.kill('SIGKILL');
    await run.football;
    return { fail: 'killed' };
  }

  async function answer(line) {
    const run = current;
    const [kind, name, side] = line.split(' ');
    if (kind !== 'hook') {
      if (line.startsWith('after catchUp') && !run.dry) await workload.write();
      return JSON.stringify(await reach(line, run));
    }
    if ((await reach(`before ${name} ${side}`, run)).fail) return 'failed';
    if (name === 'stop_cmd') await workload.stop(side);
    if (name === 'start_cmd') await workload.start(side);
    const unwell = name === 'health_cmd' && workload.runsOn !== side;
    return (await reach(`after ${name} ${side}`, run)).fail || unwell ? 'failed' : 'ok';
  }

  const server = createServer((socket) => {
    socket.on('error', () => {});
    createInterface({ input: socket })
      .on('error', () => {})
      .once('line', async (line) => socket.end(`${await answer(line)}\n`));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  const hook = (name) =>
    `[ "$site" = "$source" ] && side=source || side=target; exec 3<>/dev/tcp/127.0.0.1/${port}
     echo "hook ${name} $side" >&3; read -r answer <&3; [ "$answer" = ok ]`;

  const env = {
    ...process.env,
    ...{ STEERED_ENGINE: engine, STEERING_PORT: `${port}`, engine: join(__dirname, 'steered-engine.js') },
    ...{ stop_cmd: hook('stop_cmd'), start_cmd: hook('start_cmd'), health_cmd: hook('health_cmd') },
    ...{ football_logdir: join(home, 'football'), screener_logdir: join(home, 'screener'), poll_interval: '0.3' },
    ...{ football_confs: join(home, 'confs'), football_includes: join(home, 'plugins') },
    ...subject.env,
  };
  const route = [`--source=${subject.source}`, ...(subject.args ?? []), '--', subject.resource, subject.target];
  const id = idForResource(subject.resource);
  await workload.start('source');

  return {
    subject,
    workload,
    env,
    route,
    /** A file in screener's logdir, with `%s` for the session id. */
    screenerFile: (name) => join(env.screener_logdir, name.replace('%s', id)),
    /** What the latest football has reached, also one that was started by other means. */
    points: () => current.points,
    journalPath: join(env.football_logdir, id, 'journal.json'),
    journal: () => JSON.parse(readFileSync(join(env.football_logdir, id, 'journal.json'), 'utf8')),

    /** Starts `football <words> <resource> <target> --source=<source>`. `points` lists what it has reached. */
    football(words: string[], script: Script = {}) {
      const football = exec(process.execPath, [footballBin, ...words, ...route], { env, cwd: home });
      current = { script, points: [], football, dry: words.includes('--dry-run') };
      children.push(football.child);
      return Object.assign(football, { points: current.points, script });
    },

    /** The workload runs on that side, which is the one primary and holds every acknowledged write. */
    async expectServing(side: Side) {
      await workload.rest();
      expect(workload.violations).toEqual([]);
      expect(workload.runsOn).toBe(side);
      if (subject.primaries) expect(await subject.primaries()).toEqual([side]);
      const held = new Set(await subject.read(side));
      expect(workload.acknowledged.filter((record) => !held.has(record))).toEqual([]);
    },

    async close() {
      for (const child of children) child.kill('SIGKILL');
      await workload.rest();
      if (workload.runsOn) await subject.close?.(workload.runsOn);
      server.close();
      await subject.dispose?.();
    },
  };
}

export type Rig = Awaited<ReturnType<typeof createRig>>;

export async function withRig(engine: string, subject: Subject, run: (rig: Rig) => Promise<unknown>) {
  const rig = await createRig(engine, subject);
  try {
    await run(rig);
  } finally {
    await rig.close();
  }
}

/** Awaits a run, and shows all that it printed when its exit code or signal is not the expected one. */
export async function expectEnd(football, expected: number | string) {
  const result = await football;
  const end = result.signal ?? result.status;
  const missed = Object.keys(football.script ?? {});
  if (end === expected && missed.length === 0) return result;
  const points = missed.length > 0 ? ` It never came to: ${missed.join(', ')}.` : '';
  throw new Error(`football ended with ${end}, and ${expected} was expected.${points}\n${football.output()}`);
}
