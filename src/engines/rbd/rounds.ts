import { formatBytes } from '../../system/amounts';
import { Pace } from '../ceph/pace';
import type { Lag } from '../engine';
import { BASE, type Base, dropSnapshots, findBase, MIB, newSnapshotName, requireEqual } from './compare';
import type { RbdContext } from './context';
import { type Arrival, type Pair, setMark } from './mirror';
import { requireUndiverged } from './roles';

interface Round {
  arrived: Arrival;
  size: number;
  base: Base | undefined;
  /** An upper bound for what has not been compared. */
  unverified: number;
  /** The snapshot to compare when it has arrived, if that is too much for the downtime. */
  snapshot: string | undefined;
}

/** Until a comparison has been timed. */
const ASSUMED_BYTES_PER_SECOND = 50 * MIB;
const COUNTED = 'counted';

/** Catching up goes in rounds: set a mark, wait for it to arrive, and compare what came if that is much. */
export class Rounds {
  private round: Round | undefined;
  private readonly pace: Pace;

  constructor(private readonly context: RbdContext) {
    this.pace = new Pace(context);
  }

  async next(pair: Pair): Promise<Lag> {
    const { context, pace } = this;
    if (context.dryRun) return { caughtUp: true, downtimeSeconds: null, detail: 'dry run' };
    this.round ??= await this.begin(pair);
    const { arrived, size, base, unverified, snapshot } = this.round;
    const travelSeconds = await pace.arrival(async () => {
      const state = await arrived();
      context.progress(state === true ? size : Math.floor(state * size), size, 'bytes');
      return state === true;
    });
    if (travelSeconds === undefined) {
      await requireUndiverged(pair);
      return {
        caughtUp: false,
        downtimeSeconds: null,
        detail: `${pair.to.site} last reported ${await pair.to.report()}`,
      };
    }
    this.round = undefined;
    if (!context.memo.get(COUNTED)) context.countBytes(await pair.from.changedBytes());
    context.memo.set(COUNTED, true);
    const newBase = snapshot === undefined ? undefined : await this.compareAhead(pair, base, snapshot, unverified);
    const rest = newBase ? await pair.from.changedBytes(newBase.name) : unverified;
    const compareSeconds = rest / ((newBase ?? base)?.bytesPerSecond ?? ASSUMED_BYTES_PER_SECOND);
    // The demotion makes the same trip as the last writes.
    const downtimeSeconds = 2 * travelSeconds + compareSeconds;
    return {
      caughtUp: pace.isSettled(travelSeconds + compareSeconds),
      downtimeSeconds,
      detail: `replayed in ${travelSeconds.toFixed(1)} s, at most ${formatBytes(rest)} left to compare`,
    };
  }

  private async begin(pair: Pair): Promise<Round> {
    const { context } = this;
    const info = await pair.from.info();
    const cutsOver = context.intent !== 'replicate' && context.intent !== 'resync';
    const verifies = cutsOver && context.values.rbd_verify;
    const base = verifies ? await findBase(context, pair) : undefined;
    const allowed = context.values.rbd_verify_rest * MIB;
    let unverified = verifies ? info.size : 0;
    if (unverified > allowed) unverified = await pair.from.changedBytes(base?.name);
    const snapshot = unverified > allowed ? newSnapshotName() : undefined;
    if (snapshot) await pair.from.changeSnapshot('create', snapshot);
    const arrived = await setMark(pair, info);
    this.pace.start();
    return { arrived, size: info.size, base, unverified, snapshot };
  }

  private async compareAhead(pair: Pair, old: Base | undefined, name: string, bytes: number): Promise<Base> {
    const began = performance.now();
    await requireEqual(this.context, pair, { since: old?.name, at: name, bytes });
    const base = { name, bytesPerSecond: (bytes * 1000) / (performance.now() - began) };
    this.context.memo.set(BASE, base);
    await dropSnapshots(pair.from, name);
    return base;
  }
}
