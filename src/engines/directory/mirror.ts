import { setTimeout as pause } from 'node:timers/promises';
import { UserError } from '../../system/errors';
import { totalBytes } from './batches';
import { changedPaths, emptiedSource, refuseForeignData, refuseVanishedSource, stillWritten } from './guards';
import type { Ledger, Pair, PairState, SideIndex } from './ledger';
import { type Plan, planPass } from './plan';
import { compareCopies } from './proof';
import { clockTickMs, ROOT, type Stamp, showPaths, type TreePath, typeOf } from './stamp';
import { type Survey, stampsOf, survey, unchanged } from './survey';
import { together } from './together';
import type { Carrier, Item, Tree } from './tree';
import type { DirectoryContext } from './variables';

export interface Surveys {
  from: Survey;
  to: Survey;
}

export interface Copied {
  entries: number;
  bytes: number;
  removed: number;
  surveySeconds: number;
}

/** The last survey runs beside the last comparison, and is repeated if that outlasts it by more than this. */
const FRESH_SURVEY_MS = 150;

/** Keeps `to` a copy of `from`. A pass is `copy`, then `prove`. */
export class Mirror {
  /** The last thing done was a whole pass, so the ledger's picture of `to` is recent. */
  private followsPass = false;

  constructor(
    readonly context: DirectoryContext,
    readonly ledger: Ledger,
    readonly origin: SideIndex,
    readonly from: Tree,
    readonly to: Tree,
    readonly carrier: Carrier,
  ) {}

  surveyFrom(): Promise<Survey> {
    return survey(this.from, this.ledger, this.origin);
  }

  surveyTo(): Promise<Survey> {
    return survey(this.to, this.ledger, this.origin === 0 ? 1 : 0);
  }

  async survey(): Promise<Surveys> {
    const [from, to] = await together([this.surveyFrom(), this.surveyTo()]);
    return { from, to };
  }

  async copy(final: boolean): Promise<Copied> {
    const { context, ledger, carrier } = this;
    const started = performance.now();
    const sides = final && this.followsPass ? await this.surveyBriefly() : await this.survey();
    this.followsPass = false;
    const surveySeconds = (performance.now() - started) / 1000;
    const tickPassed = pause(clockTickMs(sides.from.stamp(ROOT)));
    refuseVanishedSource(sides.from);
    refuseForeignData(sides.to, ledger, this.origin, carrier);
    this.warnOfTampering(sides.to);

    const plan = planPass(ledger, sides.from, sides.to, await carrier.touchesAllDirectories());
    const isWhole = ledger.entries.size === 0;
    ledger.setOrigin(this.origin);
    this.begin(plan.touched, sides);
    await together([this.makeRoom(plan, sides), tickPassed]);

    const bytes = totalBytes(plan.copy);
    let done = 0;
    if (plan.copy.length > 0) {
      await carrier.copy(plan.copy, {
        final,
        isWhole,
        bytesPerSecond: final ? 0 : context.values.bwlimit,
        advance(more) {
          done += more;
          context.progress(Math.min(done, bytes), bytes);
        },
        announce: (path) => {
          if (!ledger.entries.has(path)) ledger.record([this.pair(path, 'begun', '', '')]);
        },
        done: (items) => {
          this.note('copied', items);
          context.countBytes(totalBytes(items));
        },
      });
    }
    const entries = plan.copy.filter(({ stamp }) => typeOf(stamp) !== 'd').length;
    return { entries, bytes, removed: plan.remove.length, surveySeconds };
  }

  /** Compares what was copied. What differs is copied again by the next pass. */
  async prove(final: boolean): Promise<void> {
    const record = await compareCopies(this, final);
    await record();
    this.followsPass = !final;
  }

  /** Throws unless every entry is proven and neither side has changed since. */
  async verify(): Promise<void> {
    const { ledger } = this;
    if (this.context.values.verify_all) this.doubtEverything();
    let surveyedAt = 0;
    const surveying = this.survey().finally(() => {
      surveyedAt = performance.now();
    });
    const [early, record] = await together([surveying, compareCopies(this, true)]);
    await record();
    const { from, to } = performance.now() - surveyedAt < FRESH_SURVEY_MS ? early : await this.survey();
    if (from.changes.size > 0) {
      throw stillWritten(from.label, `${showPaths(changedPaths(from))} changed during the cut-over`);
    }
    if (ledger.unproven.size > 0) {
      throw new UserError(
        `${to.label} differs from ${from.label} in ${showPaths([...ledger.unproven])}. ` +
          'stop_cmd must stop everything that writes to either.',
      );
    }
    const written = changedPaths(to).filter((path) => to.stamp(path) !== to.known(path));
    if (written.length > 0) {
      throw new UserError(`Something else wrote to ${to.label} during the cut-over: ${showPaths(written)}.`);
    }
  }

  /** Takes whatever `to` holds as ours to overwrite, and `from` as right. */
  async adopt(): Promise<void> {
    const sides = await this.survey();
    if (sides.from.count === 1 && sides.to.count > 1) throw emptiedSource(sides.from.label);
    const { from, to } = sides;
    this.begin([...new Set([ROOT, ...from.changes.keys(), ...to.changes.keys(), ...this.ledger.unproven])], sides);
    this.ledger.setOrigin(this.origin);
  }

  pair(path: TreePath, state: PairState, from: Stamp, to: Stamp): Pair {
    return { path, state, stamps: this.origin === 0 ? [from, to] : [to, from] };
  }

  /** Changes the state of items, and keeps what is known of their copies. */
  note(state: PairState, items: readonly Item[]): void {
    const copyOf = (path: TreePath): Stamp => this.ledger.entries.get(path)?.stamps[1 - this.origin] ?? '';
    this.ledger.record(items.map(({ path, stamp }) => this.pair(path, state, stamp, copyOf(path))));
  }

  /** Of `to` it looks only at what the pass will touch, since the verification lists all of it anyway. */
  private async surveyBriefly(): Promise<Surveys> {
    const { ledger } = this;
    if (ledger.origin !== this.origin) return this.survey();
    const from = await this.surveyFrom();
    const to = unchanged(this.to.label, ledger, this.origin === 0 ? 1 : 0);
    const { touched } = planPass(ledger, from, to, await this.carrier.touchesAllDirectories());
    const found = touched.length === 0 ? new Map() : await stampsOf(this.to, touched);
    const isAsKnown = touched.every((path) => (found.get(path) ?? '') === to.known(path));
    return { from, to: isAsKnown ? to : await this.surveyTo() };
  }

  private begin(paths: readonly TreePath[], { from, to }: Surveys): void {
    this.ledger.record(paths.map((path) => this.pair(path, 'begun', from.stamp(path), to.stamp(path))));
  }

  private async makeRoom(plan: Plan, { from }: Surveys): Promise<void> {
    if (plan.unlock.length > 0) await this.to.unlock(plan.unlock);
    if (plan.remove.length > 0) await this.to.remove(plan.remove);
    this.ledger.forget(plan.touched.filter((path) => from.stamp(path) === ''));
  }

  private doubtEverything(): void {
    const proven = [...this.ledger.entries.values()].filter(({ state }) => state === 'proven');
    this.ledger.record(proven.map((pair) => ({ ...pair, state: 'copied' })));
  }

  private warnOfTampering(to: Survey): void {
    const paths = changedPaths(to).filter((path) => this.ledger.entries.get(path)?.state === 'proven');
    const files = paths.filter((path) => typeOf(to.known(path)) !== 'd');
    if (files.length > 0) this.context.warn(`Something else changed ${showPaths(files)} in ${to.label}; copying anew.`);
  }
}
