import { join } from 'node:path';
import { formatBytes } from '../../system/amounts';
import { UserError } from '../../system/errors';
import { plural } from '../../system/text';
import type { Site } from '../context';
import type { Engine, Lag, Status, Way } from '../engine';
import { checkCleanup, removeOldCopy } from './cleanup';
import { newContent } from './guards';
import { Ledger, type SideIndex } from './ledger';
import { Mirror } from './mirror';
import { checkPlaces, preflight } from './preflight';
import { probe } from './probe';
import { showPaths } from './stamp';
import { mirrorRoles, mirrorStatus } from './status';
import type { Carrier, Tree } from './tree';
import type { DirectoryContext } from './variables';

/** A pass whose copying and comparing take no longer than this leaves a small delta. */
const SMALL_PASS_SECONDS = 1;
const MOST_PASSES = 10;
/** For this long, what a verification saw of both sides answers one question for their status. */
const JUST_SEEN_MS = 100;

/** The side that takes the writes, and the time up to which the other has them. */
interface Lead {
  side: SideIndex;
  copiedUpTo: number;
}

/** The engine for two directories, wherever they are and whatever carries the data. */
export class DirectoryEngine<T extends Tree> implements Engine {
  /** For a storage whose ctime is sure although its file system's type suggests otherwise. */
  protected readonly trustsCtime: boolean = false;
  private ledger: Ledger | undefined;
  private readonly mirrors: Mirror[] = [];
  /** The seconds of work in each pass since `prepare`. */
  private passes: number[] = [];
  private verifiedAt = Number.NEGATIVE_INFINITY;

  constructor(
    protected readonly context: DirectoryContext,
    private readonly trees: readonly [source: T, target: T],
    private readonly carrierFor: (from: T, to: T) => Carrier,
  ) {}

  check(way: Way): Promise<void> {
    return preflight(this.mirror(way), this.trustsCtime);
  }

  async status(way: Way): Promise<Status> {
    // The other verbs ask inside the downtime too, and need no lag.
    if (this.context.intent !== 'status') {
      const isJustSeen = performance.now() - this.verifiedAt < JUST_SEEN_MS;
      this.verifiedAt = Number.NEGATIVE_INFINITY;
      if (!isJustSeen) return mirrorRoles(this.mirror(way));
      return { from: 'copy', to: 'copy', lagBytes: 0, lagSeconds: 0, detail: 'both are equal' };
    }
    const lead = this.lead();
    const returning = lead ? lead.side === 1 : way.returning;
    const status = await mirrorStatus(this.mirror({ ...way, returning }), lead?.copiedUpTo);
    return returning === way.returning ? status : { ...status, from: status.to, to: status.from };
  }

  async prepare(way: Way): Promise<void> {
    const { to, ledger, origin } = this.mirror(way);
    this.passes = [];
    const { kind } = await probe(to);
    if (kind === 'filled') return;
    if (ledger.entries.size > 1) {
      const lost = `${to.label} has lost its copy. Is its disk mounted?`;
      if (origin !== ledger.origin) throw new UserError(`${lost} \`football resync\` rebuilds it there.`);
      this.context.warn(`${lost} Copying anew.`);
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
    this.setLead(way.from, at);
    const detail = `copied ${plural(entries, 'file')} (${formatBytes(bytes)}), removed ${removed}`;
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
    await mirror.copy(true);
  }

  async verify(way: Way): Promise<void> {
    await this.mirror(way).verify();
    this.verifiedAt = performance.now();
  }

  /** A directory has no role to change: the hooks decide which side serves, and the journal remembers it. */
  async switchOver(way: Way): Promise<void> {
    this.setLead(way.to, Date.now());
  }

  async undoSwitch(way: Way): Promise<void> {
    const lead = this.lead();
    if (lead && lead.side !== this.mirror(way).origin) this.setLead(way.from, lead.copiedUpTo);
  }

  async strayWrites(way: Way): Promise<string | undefined> {
    const mirror = this.mirror(way);
    // Otherwise the old side has been a copy of the new one since.
    if (mirror.ledger.origin !== mirror.origin) return undefined;
    const written = newContent(await mirror.surveyFrom());
    return written.length > 0 ? showPaths(written) : undefined;
  }

  checkCleanup(way: Way): Promise<void> {
    return checkCleanup(this.mirror(way));
  }

  cleanup(way: Way): Promise<void> {
    const mirror = this.mirror(way);
    return this.context.change(`remove ${mirror.from.label}`, () => removeOldCopy(mirror));
  }

  async describeLoss(way: Way): Promise<string> {
    return `every write since ${new Date(await this.requireWholeCopy(way)).toISOString()}`;
  }

  async forcePromote(way: Way): Promise<void> {
    this.setLead(way.to, await this.requireWholeCopy(way));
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
    // Who logs in makes no other place of it.
    return [this.trees[way.returning ? 0 : 1].label.replace(/^[^/:]*@/, '')];
  }

  private startAfresh(way: Way): Promise<void> {
    const { to, ledger, origin } = this.mirror(way);
    return this.context.change(`create ${to.label}`, async () => {
      // It is closed to others until the first pass gives it the mode of the original.
      await to.script('mkdir -p -m 700 "$1"', { label: `Creating ${to.label}` });
      this.context.memo.set('lead', undefined);
      ledger.clear();
      ledger.setOrigin(origin);
    });
  }

  private lead(): Lead | undefined {
    return this.context.memo.get<Lead>('lead');
  }

  private setLead({ name }: Site, copiedUpTo: number): void {
    this.context.memo.set('lead', { side: name === this.context.source.name ? 0 : 1, copiedUpTo } satisfies Lead);
  }

  /** Gives the time up to which `to` has the writes. */
  private async requireWholeCopy(way: Way): Promise<number> {
    const { to, ledger } = this.mirror(way);
    const lead = this.lead();
    if (!lead) throw new UserError(`${to.label} cannot take over: no pass has finished copying to it.`);
    const { kind } = await probe(to);
    if (kind === 'filled' || (kind === 'empty' && ledger.entries.size === 1)) return lead.copiedUpTo;
    throw new UserError(`${to.label} cannot take over: its copy is gone. Is its disk mounted?`);
  }

  protected mirror({ returning }: Way): Mirror {
    const { context, trees } = this;
    const origin = returning ? 1 : 0;
    const [from, to] = returning ? [trees[1], trees[0]] : trees;
    this.ledger ??= new Ledger(join(context.folder, 'ledger'));
    this.mirrors[origin] ??= new Mirror(context, this.ledger, origin, from, to, this.carrierFor(from, to));
    return this.mirrors[origin];
  }
}
