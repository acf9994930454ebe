import { statSync } from 'node:fs';
import { readFlagfile } from '../session/flagfiles';
import { logPath } from '../session/log-files';
import { scanLog } from '../session/log-scan';
import type { Outcome } from '../session/outcome';
import { hasEnded, inCriticalSection, type Session } from '../session/session';
import type { SessionEvent } from '../session/transition';
import { exitCodes, waitTexts } from '../session/variables';
import { SlurmJob } from '../slurm/slurm-job';
import { logOffsetOf, type OpenAttempt, saveProgress } from '../store/attempts';
import { commitEvents } from '../store/changes';
import type { StoredContext } from '../store/contexts';
import { findSession } from '../store/sessions';
import type { Workspace } from '../store/workspace';
import { bootId } from '../system/processes';
import { revokeClaim, spoolOf } from '../terminal/spool';
import type { HolderPool } from './holder-pool';
import { lingers, writeJobFiles } from './job-files';
import { Keeper } from './keeper';
import { Reaper } from './reaper';
import { TerminalClaim } from './terminal-claim';

/** A keeper writes its first line right after its claim; one that has not by now was killed in between. */
const MUTE_CLAIM_MILLISECONDS = 60_000;

/** What an attempt needs next. */
export type Step =
  /** Nothing, until something happens. */
  | { kind: 'rest' }
  /** Another look soon: it waits for a holder, a keeper or a process's end. */
  | { kind: 'poll' }
  /** Another look when its log has its header. */
  | { kind: 'await-log' }
  | { kind: 'launch' }
  /** There is more of its log to read. */
  | { kind: 'again' }
  /** Run `commit` in a transaction, what it returns once that has succeeded, and then `step` again. */
  | { kind: 'commit'; commit: () => () => void }
  /** Its terminal and files are gone. */
  | { kind: 'closed' };

/**
 * Follows one attempt from launch to end. `step` works from what the spool, the log and the database say
 * now, never from what it did before, so a new supervisor picks up wherever the last one died.
 */
export class AttemptWatch {
  readonly keeper: Keeper;
  readonly terminal: TerminalClaim;
  reaper: Reaper | undefined;
  /** The last `step` found a flagfile. */
  flagged = false;
  flagfileChanged = true;
  private readonly slurm: SlurmJob | undefined;
  private session: Session | undefined;
  private activeAt: number | undefined;
  private logSize = 0;
  private claimSeenAt: number | undefined;
  private filesWritten = false;

  constructor(
    readonly attempt: OpenAttempt,
    private readonly context: StoredContext,
    private readonly workspace: Workspace,
    private readonly pool: HolderPool,
  ) {
    this.keeper = new Keeper(spoolOf(workspace.stateDir), attempt);
    this.terminal = new TerminalClaim(attempt.key, pool);
    this.slurm = SlurmJob.of(workspace, attempt, context);
  }

  private get log(): string {
    return logPath(this.workspace.logdir, 'running', this.attempt.id);
  }

  /** Asks a holder to start the job; false when none can yet. */
  launch(): boolean {
    const { key } = this.attempt;
    return this.terminal.ask(() => {
      if (!this.filesWritten) writeJobFiles(this.workspace, this.attempt, this.context);
      this.filesWritten = true;
      return { op: 'open', key, log: this.log };
    });
  }

  /** Only a running job can be silent for too long: at a gate the clock stops. */
  isOverdue(now: number): boolean {
    const limit = this.context.values.session_timeout * 1000;
    if (limit === 0 || this.session?.state !== 'running' || this.attempt.stop !== null) return false;
    if (this.pool.stalled || this.slurm?.idle) this.activeAt = now;
    return now - Math.max(this.activeAt ?? now, this.session.since, this.terminal.adoptedAt) > limit;
  }

  step(now: number): Step {
    const { attempt } = this;
    attempt.logOffset ??= logOffsetOf(this.workspace.db, attempt.serial);
    // Nothing is launched before its log is there.
    if (attempt.logOffset !== null || attempt.stop)
      this.keeper.refresh(this.terminal.hungUp || this.terminal.unassigned);
    if (attempt.state !== null) return this.stepAfterEnd(now);
    return this.keeper.report?.start ? this.stepStarted(now) : this.stepUnstarted(now);
  }

  private stepUnstarted(now: number): Step {
    const { report } = this.keeper;
    const { key, boot, stop, logOffset } = this.attempt;
    if (report?.revoked || (!report && stop && revokeClaim(spoolOf(this.workspace.stateDir), key))) {
      return this.record(now, [], { kind: 'killed', code: null });
    }
    // A claim need not survive a power cut, so after a reboot the lack of one proves nothing.
    if (boot !== bootId() && this.slurm?.follow(now, true) === false) return { kind: 'poll' };
    if (boot !== bootId()) return this.record(now, [], { kind: 'lost' });
    this.claimSeenAt = report && (this.claimSeenAt ?? now);
    if (now - (this.claimSeenAt ?? now) > MUTE_CLAIM_MILLISECONDS) return this.record(now, [], { kind: 'lost' });
    if (!report && this.terminal.hungUp) {
      this.terminal.giveUp('a job could not be started: see "screener doctor" for disk space, processes and tools');
    }
    if (report || stop) return { kind: 'poll' };
    if (logOffset === null) return { kind: 'await-log' };
    return { kind: this.terminal.unassigned ? 'launch' : 'rest' };
  }

  private stepStarted(now: number): Step {
    const { keeper, attempt, terminal } = this;
    const exit = keeper.report?.exit;
    const held = keeper.alive && keeper.secureTerminal(terminal, this.log);
    // srun answers TERM by killing its job without any grace, so it is left alone until that job is gone.
    const elsewhere = this.slurm?.follow(now, exit !== undefined || !keeper.alive) === false;
    // What is left of a job that lost its keeper must go, or a restart would run beside it.
    if (!elsewhere && !keeper.alive && !exit && attempt.boot === bootId()) this.reaper ??= this.newReaper(now);
    if (!elsewhere && attempt.stopSignalledAt !== null) this.reaper ??= this.newReaper(attempt.stopSignalledAt);
    // srun can wait for ever for a node that Slurm has given up.
    if (this.slurm && !elsewhere && !exit && keeper.alive) this.reaper ??= this.newReaper(now);

    const over =
      (exit !== undefined || !keeper.alive) && (!this.reaper || this.reaper.finished || this.reaper.stubborn);
    const complete = !elsewhere && over && (held || !keeper.alive) && terminal.drain();
    const scan = scanLog(this.log, attempt.logOffset ?? 0, waitTexts(this.context.values), complete);
    if (this.activeAt === undefined) this.activeAt = statSync(this.log, { throwIfNoEntry: false })?.mtimeMs ?? now;
    else if (scan.size !== this.logSize) this.activeAt = now;
    this.logSize = scan.size;

    const at = Math.min(now, exit?.at ?? now);
    const markers = this.slurm ? scan.markers.concat(this.slurm.news(now)) : scan.markers;
    const events = markers.map((marker): SessionEvent => ({ kind: 'marker', marker, at }));
    if (complete && !scan.more) {
      return this.record(at, events, this.slurm?.outcome(this.outcome()) ?? this.outcome(), scan.offset);
    }

    const undecided = !exit && keeper.alive && attempt.stopSignalledAt === null && !scan.more;
    const stopping = undecided && (attempt.stop !== null || this.isOverdue(now));
    if (events.length > 0 || stopping || this.flagfileChanged || !this.session) {
      return this.record(at, events, undefined, scan.offset, stopping);
    }
    attempt.logOffset = scan.offset;
    if (scan.more) return { kind: 'again' };
    if (elsewhere && !keeper.alive) return { kind: 'rest' };
    return { kind: held && !this.reaper && !terminal.hungUp ? 'rest' : 'poll' };
  }

  private stepAfterEnd(now: number): Step {
    const { keeper, attempt } = this;
    if (lingers(this.context) && keeper.alive && keeper.report?.exit && !keeper.report.closed) {
      if (attempt.stop === null) return { kind: keeper.secureTerminal(this.terminal, null) ? 'rest' : 'poll' };
      this.reaper ??= new Reaper(keeper.root, now);
      if (!this.reaper.finished && !this.reaper.stubborn) return { kind: 'poll' };
    }
    this.slurm?.close();
    keeper.dismiss(lingers(this.context), !this.terminal.direct);
    this.terminal.close(attempt.state ?? '');
    return { kind: 'closed' };
  }

  private outcome(): Outcome {
    const exit = this.keeper.report?.exit;
    const code = exit?.status ?? null;
    if (this.attempt.stopSignalledAt !== null) {
      const seconds = this.context.values.session_timeout;
      return this.attempt.stop === 'silent' ? { kind: 'silent', seconds, code } : { kind: 'killed', code };
    }
    if (!exit) return { kind: 'lost' };
    return { kind: 'exited', code: exit.status };
  }

  private newReaper(from: number): Reaper {
    const session = findSession(this.workspace.db, this.attempt.id);
    const { kill_grace, critical_kill_grace } = this.context.values;
    const seconds = session && inCriticalSection(session) ? critical_kill_grace : kill_grace;
    return new Reaper(this.keeper.root, from + seconds * 1000);
  }

  private record(at: number, markers: SessionEvent[], outcome?: Outcome, offset?: number, stopping = false): Step {
    const { db, logdir } = this.workspace;
    const { attempt } = this;
    const start = this.keeper.report?.start;
    const commit = (): (() => void) => {
      const before = findSession(db, attempt.id);
      if (!before) throw new Error(`session ${attempt.id} has vanished from the database`);
      const events: SessionEvent[] = [];
      // The moment of the launch keeps a list's rows in order, which the keepers' own clocks would not.
      const startedAt = Math.min(this.terminal.heldSince ?? at, start?.at ?? at);
      if (start) events.push({ kind: 'started', pid: start.jobPid, at: startedAt });
      const end: SessionEvent = outcome
        ? { kind: 'ended', outcome, codes: exitCodes(this.context.values), at }
        : // Read under the lock, or a flagfile that "continue" has just removed could hold the session again.
          { kind: 'flagfile', flagfile: readFlagfile(logdir, attempt.id), at };
      const session = commitEvents(db, before, events.concat(markers, end));
      // A job that has just come to a gate is not silent.
      const signal =
        stopping && (attempt.stop !== null || (session.state === 'running' && session.since === this.session?.since));
      const progress = { ...attempt, logOffset: offset ?? attempt.logOffset };
      // On record before the first signal, so that a killed job that exits 0 is never taken for done.
      if (signal) Object.assign(progress, { stop: attempt.stop ?? 'silent', stopSignalledAt: at });
      if (!outcome && (markers.length > 0 || signal)) saveProgress(db, progress);
      return () => {
        Object.assign(attempt, progress, { state: hasEnded(session) ? session.state : null });
        this.session = session;
        this.flagged = end.kind === 'flagfile' && end.flagfile !== null;
        this.flagfileChanged = false;
        if (outcome) this.reaper = undefined;
      };
    };
    return { kind: 'commit', commit };
  }
}
