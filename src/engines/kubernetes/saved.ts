import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../system/errors';
import { readRecord, writeRecord } from '../../system/record';
import type { EngineContext } from '../context';
import { uniqueName } from './names';
import type { KubeObject, Workload } from './objects';

const VERSION = 1;

/** All that is needed to bring a group of claims up on one site while the other is gone. */
export interface Saved {
  claims: string[];
  /** Storage classes, replication classes, volumes, claims and replications, in the order of their creation. */
  objects: KubeObject[];
  /** With the replica counts to restore. */
  workloads: Workload[];
  /** We have scaled the workloads down and not yet up, so a count of 0 in a cluster is not the user's. */
  stopped: boolean;
  /** The site whose copy counts. */
  primary: string;
  /** The site that a forced failover has left with writes of its own. */
  diverged: string | null;
  /** The standby has caught up at least once, so it is a whole copy, however old. */
  whole: boolean;
  /** The latest time at which the standby is known to have had all writes. */
  lastSync: string | null;
}

/** Outlives a migration, and is the same for both directions. Each claim of the group has a copy, so any finds it. */
export class SavedFile {
  private cached: Saved | undefined;

  constructor(
    private readonly context: Pick<EngineContext, 'logdir' | 'dryRun' | 'source' | 'target'>,
    private readonly namespace: string,
    private readonly claim: string,
  ) {}

  find(): Saved | undefined {
    this.cached ??= readRecord<Saved>(this.path(this.claim), VERSION);
    return this.cached;
  }

  get(): Saved {
    const saved = this.find();
    if (saved) return saved;
    throw new UserError(
      `No objects of ${this.namespace}/${this.claim} are saved in ${this.path(this.claim)}. ` +
        '"football replicate" saves them while the primary site answers.',
    );
  }

  write(saved: Saved): void {
    this.cached = saved;
    if (this.context.dryRun) return;
    for (const claim of new Set([this.claim, ...saved.claims])) writeRecord(this.path(claim), VERSION, saved);
  }

  update(change: Partial<Saved>): void {
    const saved = { ...this.get(), ...change };
    if (JSON.stringify(saved) !== JSON.stringify(this.get())) this.write(saved);
  }

  remove(): void {
    if (this.context.dryRun) return;
    const others = this.find()?.claims.filter((claim) => claim !== this.claim) ?? [];
    for (const claim of [...others, this.claim]) rmSync(this.path(claim), { force: true });
    this.cached = undefined;
  }

  private path(claim: string): string {
    const { logdir, source, target } = this.context;
    const name = uniqueName(claim, [claim, ...[source.name, target.name].sort()]);
    return join(logdir, 'kubernetes', this.namespace, `${name}.json`);
  }
}
