import type { OpenAttempt } from '../store/attempts';
import { type ProcessRef, processStat, signalProcess, statIfAlive } from '../system/processes';
import type { JobRoot } from '../terminal/process-tree';
import { type KeeperReport, readReport, removeSpoolFiles } from '../terminal/spool';
import type { TerminalClaim } from './terminal-claim';

/** Without perl a relay starts a Node process, so only some are asked for at a time. */
const MAX_RELAYS_STARTING = 48;
const RELAY_TURN_MILLISECONDS = 5000;
const ASK_AGAIN_MILLISECONDS = 1000;

const relaysStarting = new Map<Keeper, number>();

/** What the supervisor knows of one attempt's keeper. */
export class Keeper {
  report: KeeperReport | undefined;
  alive = false;
  /** Its file in the spool has changed. */
  reportChanged = true;
  /** Its process is due for a look. */
  suspect = false;
  private askedAt = 0;
  private mayBeStopped = false;

  constructor(
    private readonly spool: string,
    private readonly attempt: Pick<OpenAttempt, 'key' | 'boot'>,
  ) {}

  get root(): JobRoot {
    const { keeperPid = -1, keeperStarted = 0, terminal = '' } = this.report?.start ?? {};
    return { key: this.attempt.key, keeperPid, keeperStarted, terminal };
  }

  private get process(): ProcessRef {
    const { keeperPid, keeperStarted } = this.root;
    return { pid: keeperPid, started: keeperStarted, boot: this.attempt.boot };
  }

  refresh(doubted: boolean): void {
    const known = this.report?.start !== undefined;
    if (this.reportChanged || !known) this.read();
    if (this.report?.start && !known) this.alive = true;
    if (this.alive && (doubted || this.suspect)) {
      const stat = statIfAlive(this.process);
      this.alive = stat !== undefined;
      this.mayBeStopped ||= stat?.stopped === true;
      // It may have written the exit status just before it died.
      if (!this.alive) this.read();
    }
    this.reportChanged = this.suspect = false;
  }

  /** Costs a microsecond, but is fooled by a zombie or a reused pid. */
  seemsGone(): boolean {
    try {
      return this.alive && !process.kill(this.root.keeperPid, 0);
    } catch {
      return true;
    }
  }

  /** Sees to it that some holder reads its terminal, and tells whether one does. */
  secureTerminal(claim: TerminalClaim, log: string | null): boolean {
    if (!claim.secure(this.root.terminal, log)) return false;
    const reading = claim.direct || this.report?.relayPids !== undefined;
    if (!reading) {
      this.askForRelay(Date.now());
      return false;
    }
    relaysStarting.delete(this);
    // A slow relay may report between our STOP and our CONT, and a supervisor may die there.
    if (this.mayBeStopped) this.wake();
    this.mayBeStopped = false;
    return true;
  }

  /** A stopped keeper collects no exit status, and does not see that its files are gone. */
  wake(): void {
    if (this.alive) signalProcess(this.process, 'SIGCONT');
  }

  /** Ends the keeper and its relay, and removes its files. The job's end must be on record. */
  dismiss(lingered: boolean, relayed: boolean): void {
    relaysStarting.delete(this);
    if (relayed) this.read();
    for (const pid of this.report?.relayPids ?? []) {
      const stat = processStat(pid);
      if (stat?.session === this.root.keeperPid) signalProcess({ ...stat, boot: this.attempt.boot }, 'SIGKILL');
    }
    if (this.alive) signalProcess(this.process, 'SIGKILL');
    removeSpoolFiles(this.spool, this.attempt.key, lingered, relayed);
  }

  /**
   * A signal that reaches bash just as it collects its child makes it lose the exit status. So the keeper
   * is stopped first, and signalled only if it has not collected the job: it then sees the signal first.
   */
  private askForRelay(now: number): void {
    for (const [keeper, since] of relaysStarting)
      if (now - since > RELAY_TURN_MILLISECONDS) relaysStarting.delete(keeper);
    if (!relaysStarting.has(this) && relaysStarting.size < MAX_RELAYS_STARTING) relaysStarting.set(this, now);
    if (!relaysStarting.has(this) || now - this.askedAt < ASK_AGAIN_MILLISECONDS) return;
    this.mayBeStopped = true;
    if (!statIfAlive(this.process)?.stopped) return signalProcess(this.process, 'SIGSTOP');
    const collecting =
      !this.report?.exit && processStat(this.report?.start?.jobPid ?? 0)?.parent !== this.root.keeperPid;
    if (!collecting) signalProcess(this.process, 'SIGURG');
    signalProcess(this.process, 'SIGCONT');
    this.askedAt = now;
  }

  /** A report is never taken back: a file that someone removed does not make a started job unstarted. */
  private read(): void {
    this.report = readReport(this.spool, this.attempt.key) ?? (this.report?.start ? this.report : undefined);
  }
}
