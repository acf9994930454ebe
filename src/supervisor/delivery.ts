import { spawn } from 'node:child_process';
import { recordFailure } from '../notify/failure';
import { endedEarly } from '../notify/reason';
import { readContext } from '../store/contexts';
import { hasMailToSend } from '../store/outbox';
import * as lanes from '../store/outbox-lanes';
import type { Workspace } from '../store/workspace';
import { builtFile } from '../system/install';
import { bootId, isAlive, processStat } from '../system/processes';
import { ATTEMPT_VARIABLE } from '../terminal/process-tree';
import type { Duty } from './duty';

/** For urgent lanes and for the others, so that no hanging mail takes the place of a critical. */
const MAX_COURIERS = 6;
const START_MILLISECONDS = 60_000;
/** A courier keeps its own time limit; ours is for one that was stopped. */
const GRACE_MILLISECONDS = 30_000;
const LOOK_MILLISECONDS = 50;

/** Gives each lane of the outbox that has something due a courier, and clears up after one that has died. */
export class Delivery implements Duty {
  /** How our own children have ended. Of those of an earlier supervisor we learn only that they are gone. */
  private readonly ends = new Map<number, string>();
  private readonly children = new Set<number>();
  private busy = true;
  private nextLook = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly wake: (milliseconds?: number) => void,
  ) {}

  tick(now: number, changed: boolean): void {
    const { db } = this.workspace;
    if (!this.busy && !(changed && hasMailToSend(db))) return;
    this.busy = true;
    const began = performance.now();
    if (began < this.nextLook) return this.wake(this.nextLook - began);
    const serving = lanes.couriers(db).filter((courier) => this.stillServes(courier, now));
    this.ends.clear();
    const unserved = lanes.unservedLanes(db, now);
    // However long the outbox is, jobs get most of our time.
    this.nextLook = performance.now() + Math.max(LOOK_MILLISECONDS, 5 * (performance.now() - began));
    for (const urgent of [1, 0]) {
      const room = Math.max(0, MAX_COURIERS - serving.filter((courier) => courier.urgent === urgent).length);
      for (const lane of unserved.filter((each) => each.urgent === urgent).slice(0, room)) this.dispatch(lane);
    }
    this.busy = serving.length > 0 || hasMailToSend(db);
  }

  private stillServes(courier: lanes.Courier, now: number): boolean {
    if (isAlive(courier)) {
      if (now > courier.deadline + GRACE_MILLISECONDS) killGroup(courier.pid);
      return true;
    }
    // Its exit status is on its way to us.
    if (this.children.has(courier.pid)) return true;
    const { db } = this.workspace;
    db.write(() => {
      const last = lanes.couriers(db).find(({ pid }) => pid === courier.pid);
      if (!last) return;
      const end = this.ends.get(last.pid);
      const late = now >= last.deadline && (end === undefined || end.includes('SIGKILL'));
      const reason = late
        ? 'the plugin did not finish in time (plugin_timeout, plugin_load_timeout)'
        : (end ?? "the plugin's process has ended early");
      const inHand = lanes.entriesBeingSent(db, last);
      // One that dies while it loads has taken nothing, and would be started again without a pause.
      recordFailure(db, last, inHand.length > 0 ? inHand : lanes.dueEntries(db, last, now, 1), reason);
      lanes.dropCourier(db, last);
    });
    return false;
  }

  private dispatch(lane: lanes.Lane): void {
    const { db } = this.workspace;
    db.write(() => {
      const entries = lanes.dueEntries(db, lane, Date.now(), 1);
      if (!entries[0]) return;
      try {
        const pid = this.startCourier(entries[0].contextId);
        const started = processStat(pid)?.started ?? 0;
        lanes.saveCourier(db, { ...lane, pid, started, boot: bootId(), deadline: Date.now() + START_MILLISECONDS });
      } catch (error) {
        recordFailure(db, lane, entries, error);
      }
    });
  }

  private startCourier(contextId: number): number {
    const { db } = this.workspace;
    // When a job has asked for the notification, killing that job must not hit the courier.
    const { [ATTEMPT_VARIABLE]: _, ...env } = readContext(db, contextId).env;
    const child = spawn(process.execPath, [builtFile('notify/courier-main.js'), db.path, String(contextId)], {
      cwd: '/',
      env,
      detached: true,
      stdio: ['ignore', 2, 2],
    });
    const { pid } = child.on('error', () => {});
    if (pid === undefined) throw new Error('no process could be started for the plugin');
    this.children.add(pid);
    child.unref();
    child.on('exit', (code, signal) => {
      // After a good end, a mail program's child may still be delivering.
      if (code !== 0) killGroup(pid);
      this.children.delete(pid);
      this.ends.set(pid, endedEarly(code, signal));
      this.wake();
    });
    return pid;
  }
}

function killGroup(leader: number): void {
  try {
    process.kill(-leader, 'SIGKILL');
  } catch {
    // Nothing is left of it.
  }
}
