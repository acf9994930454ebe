import { join } from 'node:path';
import { UserError } from '../../system/errors';
import { plural } from '../../system/text';
import type { Engine, Lag, Status, Way } from '../engine';
import { checkCleanup, removeOldCopy } from './cleanup';
import { Ledger } from './ledger';
import { Mirror } from './mirror';
import { checkPlaces, preflight } from './preflight';
import { probe } from './probe';
import { showBytes } from './show-bytes';
import { mirrorStatus } from './status';
import type { Carrier, Tree } from './tree';
import type { DirectoryContext } from './variables';

/** A pass whose copying and comparing take no longer than this leaves a small delta. */
const SMALL_PASS_SECONDS = 1;
const MOST_PASSES = 10;

/** When the latest finished pass began. */
type LastPass = { at: number };

/** The engine for two directories, wherever they are and whatever carries the data. */
export class DirectoryEngine<T extends Tree> implements Engine {
  private ledger: Ledger | undefined;
  private readonly mirrors: Mirror[] = [];
  /** The seconds of work in each pass since `prepare`. */
  private passes: number[] = [];

  constructor(
    private readonly context: DirectoryContext,
    private readonly trees: readonly [source: T, target: T],
    private readonly carrierFor: (from: T, to: T) => Carrier,
  ) {}

  check(way: Way): Promise<void> {
    return preflight(this.mirror(way));
  }

  status(way: Way): Promise<Status> {
    const mirror = this.mirror(way);
    return mirrorStatus(mirror, this.context.memo.get<LastPass>('lastPass')?.at);
  }

  async prepare(way: Way): Promise<void> {
    const { to, ledger, origin } = this.mirror(way);
    this.passes = [];
    const { kind } = await probe(to);
    if (kind === 'filled') return;
    if (origin !== ledger.origin && ledger.entries.size > 1) {
      throw new UserError(`${to.label} has lost its copy. Is its disk mounted? \`football resync\` rebuilds it there.`);
    }
    await this.startAfresh(way);
  }

  async catchUp(way: Way): Promise<Lag> {
    const { context, passes } = this;
    const mirror = this.mirror(way);
    if (context.dryRun) {
      await context.change(mirror.carrier.describe(), () => {});
      return { caughtUp: true, downtimeSeconds: null, detail: 'dry run' };
    }
    const at = Date.now();
    const isFirst = mirror.ledger.entries.size === 0;
    const { entries, bytes, removed, surveySeconds } = await mirror.copy(false);
    const workSeconds = (): number => (Date.now() - at) / 1000 - surveySeconds;
    context.memo.set('lastPass', { at } satisfies LastPass);
    const detail = `copied ${plural(entries, 'file')} (${showBytes(bytes)}), removed ${removed}`;
    // Much has changed during a long first copy, so comparing waits until the next pass has copied that.
    if (isFirst && workSeconds() > SMALL_PASS_SECONDS) return { caughtUp: false, downtimeSeconds: null, detail };
    await mirror.prove(false);
    mirror.ledger.compactIfWasteful();
    const seconds = workSeconds();
    const hasStoppedShrinking = passes.length >= 2 && seconds > 0.8 * (passes.at(-1) ?? 0);
    if (passes.length < MOST_PASSES) passes.push(seconds);
    const caughtUp = seconds <= SMALL_PASS_SECONDS || hasStoppedShrinking || passes.length === MOST_PASSES;
    return { caughtUp, downtimeSeconds: context.values.verify_all ? null : 2 * surveySeconds + seconds, detail };
  }

  async finalSync(way: Way): Promise<void> {
    const mirror = this.mirror(way);
    if (this.context.dryRun) return this.context.change(mirror.carrier.describe(), () => {});
    const at = Date.now();
    await mirror.copy(true);
    this.context.memo.set('lastPass', { at } satisfies LastPass);
  }

  verify(way: Way): Promise<void> {
    return this.mirror(way).verify();
  }

  /** A directory has no role to change: the hooks decide which side serves, and the journal remembers it. */
  async switchOver(): Promise<void> {}

  async undoSwitch(): Promise<void> {}

  checkCleanup(way: Way): Promise<void> {
    return checkCleanup(this.mirror(way));
  }

  cleanup(way: Way): Promise<void> {
    const mirror = this.mirror(way);
    return this.context.change(`remove ${mirror.from.label}`, () => removeOldCopy(mirror));
  }

  async describeLoss(way: Way): Promise<string> {
    return `every write since ${new Date((await this.requireWholeCopy(way)).at).toISOString()}`;
  }

  async forcePromote(way: Way): Promise<void> {
    await this.requireWholeCopy(way);
  }

  async resync(way: Way): Promise<void> {
    const mirror = this.mirror(way);
    const [, { kind }] = await checkPlaces(mirror);
    await mirror.carrier.check();
    this.passes = [];
    if (kind !== 'filled') return this.startAfresh(way);
    await this.context.change(`give up what only ${mirror.to.label} holds`, () => mirror.adopt());
  }

  async places(way: Way): Promise<string[]> {
    return [this.trees[way.returning ? 0 : 1].label];
  }

  private startAfresh(way: Way): Promise<void> {
    const { to, ledger, origin } = this.mirror(way);
    return this.context.change(`create ${to.label}`, async () => {
      // It is closed to others until the first pass gives it the mode of the original.
      await to.script('mkdir -p -m 700 "$1"', { label: `Creating ${to.label}` });
      this.context.memo.set('lastPass', undefined);
      ledger.clear();
      ledger.setOrigin(origin);
    });
  }

  private async requireWholeCopy(way: Way): Promise<LastPass> {
    const { to, ledger } = this.mirror(way);
    const lastPass = this.context.memo.get<LastPass>('lastPass');
    if (!lastPass) throw new UserError(`${to.label} cannot take over: no pass has finished copying to it.`);
    const { kind } = await probe(to);
    if (kind === 'filled' || (kind === 'empty' && ledger.entries.size === 1)) return lastPass;
    throw new UserError(`${to.label} cannot take over: its copy is gone. Is its disk mounted?`);
  }

  private mirror({ returning }: Way): Mirror {
    const { context, trees } = this;
    const origin = returning ? 1 : 0;
    const [from, to] = returning ? [trees[1], trees[0]] : trees;
    this.ledger ??= new Ledger(join(context.folder, 'ledger'));
    this.mirrors[origin] ??= new Mirror(context, this.ledger, origin, from, to, this.carrierFor(from, to));
    return this.mirrors[origin];
  }
}
