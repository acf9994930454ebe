import { type Entry, parseListing, SQUEUE_OPTIONS } from './listing';
import { ask, clusterOf, type Environment } from './tools';

/** Whatever the sessions want, the controller is asked no more often. */
const SPACING_MILLISECONDS = 1000;
const FAILURE_SPACING_MILLISECONDS = 5000;

/** `at` is when the question was put. */
export type Listing = { at: number } & (
  | { kind: 'entries'; entries: Map<string, Entry> }
  | { kind: 'failure'; reason: string }
);

export interface Follower {
  /** How many milliseconds a listing may age before it needs the next. */
  readonly patience: number;
  listed(listing: Listing): void;
}

const clusters = new Map<string, Cluster>();

/** Asks one cluster about all of its sessions at once. It exists only while it has any. */
export class Cluster {
  private readonly followers = new Set<Follower>();
  private readonly toCancel = new Set<string>();
  private askedAt = Date.now();
  private restUntil = 0;

  static join(env: Environment, follower: Follower): Cluster {
    const cluster = clusters.get(clusterOf(env)) ?? new Cluster(env);
    clusters.set(clusterOf(env), cluster);
    cluster.followers.add(follower);
    return cluster;
  }

  /** The supervisor's duty. */
  static tick(now: number): void {
    for (const cluster of clusters.values()) cluster.tick(now);
  }

  private constructor(private readonly env: Environment) {}

  leave(follower: Follower): void {
    if (this.followers.delete(follower) && this.followers.size === 0) clusters.delete(clusterOf(this.env));
  }

  /** Goes out before the next listing, which shows whether it worked. */
  cancel(job: string): void {
    this.toCancel.add(job);
  }

  private tick(now: number): void {
    if (performance.now() < this.restUntil) return;
    const age = Math.abs(now - this.askedAt);
    for (const { patience } of this.followers) if (age >= patience) return void this.list();
  }

  private async list(): Promise<void> {
    this.restUntil = Infinity;
    const jobs = [...this.toCancel];
    this.toCancel.clear();
    if (jobs.length > 0) await ask('scancel', jobs, this.env);
    const at = Date.now();
    const answer = await ask('squeue', SQUEUE_OPTIONS, this.env);
    const failed = answer.kind === 'failure';
    this.askedAt = at;
    this.restUntil = performance.now() + (failed ? FAILURE_SPACING_MILLISECONDS : SPACING_MILLISECONDS);
    const listing: Listing = failed ? { at, ...answer } : { at, kind: 'entries', entries: parseListing(answer.text) };
    for (const follower of this.followers) follower.listed(listing);
  }
}
