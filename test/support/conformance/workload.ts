import { setTimeout as pause } from 'node:timers/promises';
import type { Side, Subject } from './fixture';

/** The customer's service: it runs where the hooks start it, and remembers every write that was acknowledged. */
export class Workload {
  runsOn: Side | undefined;
  readonly acknowledged: string[] = [];
  readonly violations: string[] = [];
  private queue: Promise<unknown> = Promise.resolve();
  private serial = 0;
  private busy = false;

  constructor(private readonly subject: Subject) {}

  start(side: Side) {
    return this.inTurn(async () => {
      if (this.runsOn && this.runsOn !== side) throw new Error(`started on the ${side} while it ran on the other side`);
      if (!this.runsOn) await this.subject.open?.(side);
      this.runsOn = side;
      await this.store();
    });
  }

  /** It writes to the very last. */
  stop(side: Side) {
    return this.inTurn(async () => {
      if (this.runsOn !== side) return;
      await this.store();
      this.runsOn = undefined;
      await this.subject.close?.(side);
    });
  }

  write() {
    return this.inTurn(() => this.store());
  }

  /** Writes all the time, until `rest`. */
  async keepWriting() {
    for (this.busy = true; this.busy; await pause(20)) await this.write();
  }

  /** Waits for the write under way. */
  rest() {
    this.busy = false;
    return this.inTurn(async () => {});
  }

  private async store() {
    if (!this.runsOn) return;
    const record = `record-${++this.serial}`;
    await this.subject.write(this.runsOn, record);
    this.acknowledged.push(record);
  }

  private inTurn(action) {
    this.queue = this.queue.then(action).catch((error) => this.violations.push(error.message));
    return this.queue;
  }
}
