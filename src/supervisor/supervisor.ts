import { statSync } from 'node:fs';
import { claimHost } from '../store/host';
import { logsAreSettled, settleLogs } from '../store/logs';
import { readMeta, writeMeta } from '../store/meta';
import { dropProcess, liveProcesses, type OwnProcess, recordedProcesses, recordProcess } from '../store/processes';
import type { Workspace } from '../store/workspace';
import { currentBuild, isOutdated } from '../system/build';
import { explainError } from '../system/limits';
import { ownProcess } from '../system/processes';
import { Attempts } from './attempts';
import { DUTIES } from './duties';
import type { Duty } from './duty';
import { needsSupervisor } from './work';

/** Events that come within this time share one transaction. */
const GATHER_MILLISECONDS = 4;
const RETRY_MILLISECONDS = 500;
const IDLE_MILLISECONDS = 2000;
const CATCH_UP_MILLISECONDS = 3000;
const LOGS_PER_TICK = 128;

export type Departure = 'idle' | 'stopped' | 'replaced' | 'upgraded' | 'logdir-removed';

/** The one process of a logdir that launches jobs and records what becomes of them. */
export class Supervisor {
  readonly departure: Promise<Departure>;
  private depart: (reason: Departure) => void = () => {};
  private readonly attempts: Attempts;
  private readonly duties: Duty[];
  private readonly databaseInode: number;
  private readonly clock = setInterval(() => this.wake(0), 1000);
  private timer: { at: number; handle: NodeJS.Timeout } | undefined;
  private gone = false;
  private changed = true;
  private dataVersion = -1;
  private lastSecond = Date.now();
  private busyAt = Date.now();
  private catchUp: { token: string; since: number } | undefined;
  private lastProblem: string | undefined;

  /** `undefined` when the logdir has a supervisor. `resident` keeps it when there is nothing to do. */
  static claim(workspace: Workspace, resident: boolean): Supervisor | undefined {
    const { db } = workspace;
    const self = { ...ownProcess(), build: currentBuild() };
    const won = db.write(() => {
      if (liveProcesses(db, 'supervisor').length > 0) return false;
      claimHost(workspace);
      for (const dead of recordedProcesses(db, 'supervisor')) dropProcess(db, dead);
      recordProcess(db, 'supervisor', self);
      writeMeta(db, 'resident', resident ? String(self.pid) : undefined);
      return true;
    });
    return won ? new Supervisor(workspace, self, resident) : undefined;
  }

  private constructor(
    private readonly workspace: Workspace,
    private readonly self: OwnProcess,
    private readonly resident: boolean,
  ) {
    this.departure = new Promise((resolve) => {
      this.depart = resolve;
    });
    // A command that was stopped with the lock in its hand must not stop us for long.
    workspace.db.setPatience(2000);
    this.databaseInode = statSync(workspace.db.path).ino;
    this.attempts = new Attempts(workspace, self.build, this.wake);
    this.duties = DUTIES.map((make) => make(workspace, this.wake));
    this.wake(0);
  }

  readonly wake = (milliseconds = GATHER_MILLISECONDS): void => {
    const at = performance.now() + milliseconds;
    if (this.gone || (this.timer && this.timer.at <= at)) return;
    clearTimeout(this.timer?.handle);
    this.timer = { at, handle: setTimeout(() => this.tick(), milliseconds) };
  };

  /** Jobs go on without us. */
  leave(reason: Departure): void {
    if (this.gone) return;
    this.gone = true;
    clearInterval(this.clock);
    clearTimeout(this.timer?.handle);
    for (const duty of this.duties) duty.stop?.();
    this.attempts.stop(reason === 'logdir-removed');
    this.depart(reason);
  }

  private tick(): void {
    this.timer = undefined;
    let failure: string | undefined;
    const attempt = (work: () => void): void => {
      try {
        if (!this.gone) work();
      } catch (error) {
        failure ??= explainError(error);
      }
    };
    const now = Date.now();
    attempt(() => this.everySecond(now));
    attempt(() => this.readRequests(now));
    attempt(() => {
      const failed = (error: unknown): void => {
        failure ??= explainError(error);
      };
      if (this.attempts.advance(now, failed)) this.changed = true;
    });
    attempt(() => this.settleLogs());
    const { changed } = this;
    this.changed = false;
    for (const duty of this.duties) attempt(() => duty.tick(now, changed));
    attempt(() => this.attempts.load(false));
    attempt(() => this.publish(now, failure));
    if (failure === undefined) return;
    this.changed = true;
    this.wake(RETRY_MILLISECONDS);
    if (failure !== this.lastProblem) process.stderr.write(`${new Date().toISOString()} ${failure}\n`);
    this.lastProblem = failure;
  }

  private everySecond(now: number): void {
    if (Math.abs(now - this.lastSecond) < 950) return;
    this.lastSecond = now;
    const { db } = this.workspace;
    if (statSync(db.path, { throwIfNoEntry: false })?.ino !== this.databaseInode) return this.leave('logdir-removed');
    if (isOutdated(this.self.build)) return this.leave('upgraded');
    this.attempts.everySecond(now);
    if (this.resident || needsSupervisor(db)) this.busyAt = now;
    if (now - this.busyAt < IDLE_MILLISECONDS) return;
    // Under the lock, so that a command either sees us gone or is seen by us.
    const idle = db.write(() => {
      if (needsSupervisor(db)) return false;
      dropProcess(db, this.self);
      return true;
    });
    if (idle) this.leave('idle');
  }

  private readRequests(now: number): void {
    const { db } = this.workspace;
    const version = db.dataVersion();
    if (version === this.dataVersion) return;
    if (!recordedProcesses(db, 'supervisor').some(({ pid }) => pid === this.self.pid)) return this.leave('replaced');
    this.attempts.load(true);
    this.attempts.logsSettled();
    const token = readMeta(db, 'catch_up_wanted');
    if (token !== undefined && token !== readMeta(db, 'catch_up_done') && !this.catchUp) {
      this.catchUp = { token, since: now };
      this.attempts.lookAtAll();
    }
    this.changed = true;
    this.busyAt = now;
    this.dataVersion = version;
  }

  private settleLogs(): void {
    if (logsAreSettled(this.workspace.db)) return;
    const failure = settleLogs(this.workspace, LOGS_PER_TICK);
    this.attempts.logsSettled();
    if (failure !== undefined) throw new Error(failure);
    if (!logsAreSettled(this.workspace.db)) this.wake();
  }

  /** Tells the commands what holds work up, and that we have caught up. */
  private publish(now: number, failure: string | undefined): void {
    const { db } = this.workspace;
    const problem = failure ?? this.attempts.problem;
    const { catchUp } = this;
    const caughtUp = catchUp && (this.attempts.calm || now - catchUp.since > CATCH_UP_MILLISECONDS);
    if (!caughtUp && problem === readMeta(db, 'problem')) return;
    db.write(() => {
      writeMeta(db, 'problem', problem);
      if (caughtUp) writeMeta(db, 'catch_up_done', catchUp.token);
    });
    if (!caughtUp) return;
    // Another command may have asked meanwhile.
    this.catchUp = undefined;
    this.dataVersion = -1;
    this.wake();
  }
}
