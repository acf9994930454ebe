import { utimesSync } from 'node:fs';
import { logPath } from '../session/log-files';
import type { Marker } from '../session/markers';
import type { Outcome } from '../session/outcome';
import { inCriticalSection } from '../session/session';
import type { OpenAttempt } from '../store/attempts';
import type { StoredContext } from '../store/contexts';
import { findSession, readOrigin } from '../store/sessions';
import type { Workspace } from '../store/workspace';
import { ifPresent } from '../system/errors';
import { readTail } from '../system/files';
import { spoolOf } from '../terminal/spool';
import { Cluster, type Follower, type Listing } from './cluster';
import { Exchange, type NodeReport } from './exchange';
import { type Entry, isOver } from './listing';
import { placementOf } from './placement';
import { farewellOf } from './submission';
import { slurmEnvironment } from './tools';
import { verdict } from './verdict';

/** How old our knowledge of a job may be. The end of a running one is normally told by srun's. */
const PATIENCE = { pending: 3000, running: 30_000, closing: 0 };
/** A node that is ending a job says so each second. One that has been mute this long does not run it. */
const MUTE_MILLISECONDS = 10_000;
/** What the node and srun get beyond their due before scancel takes over. */
const MARGIN_MILLISECONDS = 10_000;
/** An end that takes longer is explained in lists. */
const EXPLAIN_MILLISECONDS = 5000;
const ENDING = 'waiting for the Slurm job to end';
const TAIL_BYTES = 8192;

/**
 * The part of an attempt that is in Slurm. It outlives srun, so the session lasts until both the node and
 * Slurm are done with it. Like the supervisor it works from files, and a new one goes on where this one was.
 */
export class SlurmJob implements Follower {
  private readonly exchange: Exchange;
  private cluster: Cluster | undefined;
  private listing: Listing | undefined;
  private entry: Entry | undefined;
  private report: NodeReport | undefined;
  private closingSince: number | undefined;
  private heardAt = 0;
  private over = false;
  private shown = '';

  /** `undefined` for an attempt that runs here. */
  static of(workspace: Workspace, attempt: OpenAttempt, context: StoredContext): SlurmJob | undefined {
    return placementOf(context, readOrigin(workspace.db, attempt.id)) && new SlurmJob(workspace, attempt, context);
  }

  private constructor(
    private readonly workspace: Workspace,
    private readonly attempt: OpenAttempt,
    private readonly context: StoredContext,
  ) {
    this.exchange = new Exchange(workspace.logdir, attempt.key);
  }

  /** Slurm does not let it run, or it has ended, so its silence means nothing. */
  get idle(): boolean {
    return !this.report?.start || this.report.status !== undefined || this.entry?.state === 'SUSPENDED';
  }

  get patience(): number {
    if (this.over) return Infinity;
    return PATIENCE[this.closingSince !== undefined ? 'closing' : this.idle ? 'pending' : 'running'];
  }

  /** Takes the next step, and tells whether nothing of the job runs or ever will. */
  follow(now: number, srunEnded: boolean): boolean {
    if (this.over) return true;
    this.cluster ??= Cluster.join(slurmEnvironment(this.context.env), this);
    const unwanted = srunEnded || this.attempt.stopSignalledAt !== null || (!!this.entry && isOver(this.entry));
    const report = unwanted ? this.exchange.finalReport() : this.exchange.report();
    if (report?.length !== this.report?.length) this.heardAt = now;
    this.report = report;
    if (!report) return false;
    if (!report.revoked && !report.finished) this.instruct(now, srunEnded, unwanted);
    if (!unwanted && !report.finished) return false;
    if (this.closingSince === undefined) this.closingSince = this.heardAt = now;
    this.over = this.isGone(now, report, srunEnded, this.closingSince);
    return this.over;
  }

  /** What lists should show that the job cannot say itself. Call it after the log has been read. */
  news(now: number): Marker[] {
    if (this.over) return this.shown.startsWith(ENDING) ? [{ kind: 'display', field: 'info', text: '' }] : [];
    const pending = !this.report && this.entry?.state === 'PENDING';
    const slow = now - (this.closingSince ?? now) > EXPLAIN_MILLISECONDS;
    const ending = this.listing?.kind === 'failure' ? this.listing.reason : `it is ${this.entry?.state ?? 'unlisted'}`;
    const text = pending
      ? `pending in Slurm as job ${this.entry?.job}: ${this.entry?.reason}`
      : slow && `${ENDING}: ${ending}`;
    if (!text || text === this.shown) return [];
    this.shown = text;
    // Over NFS the node's first line can be here before its claim.
    if (pending && this.tail().includes('SCREENER_LOCATION=')) return [];
    return [pending ? { kind: 'gate-info', mode: 'condition', text } : { kind: 'display', field: 'info', text }];
  }

  /** Once `follow` has said so. `here` is what srun's own end would mean. */
  outcome(here: Outcome): Outcome {
    const report = this.report ?? { length: 0 };
    if (here.kind === 'killed' || here.kind === 'silent') return { ...here, code: report.status ?? null };
    const outcome = verdict({ report, orders: this.exchange.orders(), entry: this.entry, tail: this.tail() });
    // A kill that came when srun was gone had nothing to signal, but must still keep a retry away.
    return outcome.kind === 'aborted' && this.attempt.stop === 'killed'
      ? { kind: 'killed', code: outcome.code }
      : outcome;
  }

  /** The attempt's end must be on record. */
  close(): void {
    this.cluster?.leave(this);
    this.exchange.remove();
  }

  listed(listing: Listing): void {
    const before = JSON.stringify(this.entry);
    this.listing = listing;
    if (listing.kind === 'entries') this.entry = listing.entries.get(this.attempt.key);
    if (this.closingSince === undefined && JSON.stringify(this.entry) === before) return;
    try {
      // The supervisor looks at an attempt whose file in the spool has changed.
      utimesSync(`${spoolOf(this.workspace.stateDir)}/${this.attempt.key}.run`, new Date(), new Date());
    } catch {
      // It looks at all of them from time to time anyway.
    }
  }

  private instruct(now: number, srunEnded: boolean, unwanted: boolean): void {
    const seen = srunEnded || this.tail().includes(farewellOf(this.attempt.key));
    if (!seen && !unwanted) return;
    const orders = this.exchange.orders();
    if (unwanted && !orders.stop) this.exchange.order('stop', this.graceSeconds(srunEnded), now);
    if (seen && !orders.seen) this.exchange.order('seen');
  }

  private isGone(now: number, report: NodeReport, srunEnded: boolean, since: number): boolean {
    const { listing, entry } = this;
    const settled = report.revoked === true || report.finished === true;
    if (!listing || listing.at <= since) return false;
    if (listing.kind === 'failure') return settled;
    // Slurm gives up a node that it cannot reach, and the job may be running there all the same.
    if (!entry || isOver(entry)) return settled || now - this.heardAt > MUTE_MILLISECONDS;

    // Without srun nobody gives the allocation back.
    const { stop, cancelled } = this.exchange.orders();
    const late = now - (settled || !stop ? this.heardAt : stop.at + stop.graceSeconds * 1000) > MARGIN_MILLISECONDS;
    const abandoned = report.revoked || (settled && srunEnded && listing.at - this.heardAt > 1000);
    if (entry.state !== 'COMPLETING' && (abandoned || late)) {
      if (!cancelled) this.exchange.order('cancelled');
      this.cluster?.cancel(entry.job);
    }
    return false;
  }

  /** Without srun no marker arrives, so the job may be in a critical section that we do not know of. */
  private graceSeconds(srunEnded: boolean): number {
    const session = findSession(this.workspace.db, this.attempt.id);
    const { kill_grace, critical_kill_grace } = this.context.values;
    if (srunEnded) return Math.ceil(Math.max(kill_grace, critical_kill_grace));
    return Math.ceil(session && inCriticalSection(session) ? critical_kill_grace : kill_grace);
  }

  private tail(): string {
    const log = logPath(this.workspace.logdir, 'running', this.attempt.id);
    const text = ifPresent(() => readTail(log, TAIL_BYTES).toString()) ?? '';
    return text.slice(text.lastIndexOf('\nSCREENER_START ') + 1).replace(/^SCREENER_START .*/, '');
  }
}
