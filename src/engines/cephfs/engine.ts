import { formatBytes } from '../../system/amounts';
import { UsageError, UserError } from '../../system/errors';
import { UnreachableError } from '../ceph/cluster';
import { Pace } from '../ceph/pace';
import type { EngineContext } from '../context';
import { DirectoryEngine } from '../directory/engine';
import { probe } from '../directory/probe';
import { together } from '../directory/together';
import type { Engine, Lag, Role, Status, Way } from '../engine';
import { LocalCarrier } from '../local/carrier';
import { proveArrivals } from './arrivals';
import type { CephfsTable } from './definition';
import { FileSystem } from './file-system';
import { type ClusterIds, checkDirectory, checkMounts, checkPath, checkPeer, warnOfLosses } from './preflight';
import { dropSnapshots, listSnapshots, newSnapshotName, takeSnapshot } from './snapshots';
import { Tracking } from './tracking';
import { CephTree } from './tree';
import { carryXattrs } from './xattrs';

export { setup } from './setup';

interface Side {
  fs: FileSystem;
  mount: string;
  tree: CephTree;
}

/** Ceph mirrors one way only, up to the last snapshot. What is left after it, and any way back, is plain copying. */
type Phase = 'mirroring' | 'copying';

const PHASE = 'phase';
const CLUSTERS = 'clusters';
const ARRIVED_AT = 'arrivedAt';
const ASSUMED_BYTES_PER_SECOND = 50e6;

export function createEngine(context: EngineContext<CephfsTable>): Engine {
  checkPath(context.resource);
  const [source, target] = [context.source, context.target].map((site): Side => {
    const fs = new FileSystem(context, site);
    if (!fs.mount) throw new UsageError(`Site ${site.name} needs mount=<folder>, where the ${fs} is mounted here.`);
    return { fs, mount: fs.mount, tree: new CephTree(context, fs.mount + context.resource) };
  }) as [Side, Side];
  return new CephfsEngine(context, source, target);
}

class CephfsEngine extends DirectoryEngine<CephTree> {
  protected override readonly trustsCtime = true;
  private readonly tracking: Tracking;
  private readonly pace: Pace;
  /** The snapshot that is on its way. */
  private travelling: { name: string; takenAt: number } | undefined;

  constructor(
    context: EngineContext<CephfsTable>,
    private readonly source: Side,
    private readonly target: Side,
  ) {
    super(context, [source.tree, target.tree], (from, to) => new LocalCarrier(context, from.path, to.path));
    this.tracking = new Tracking(context, source.fs);
    this.pace = new Pace(context);
  }

  private get phase(): Phase | undefined {
    return this.context.memo.get<Phase>(PHASE);
  }

  override async check(way: Way): Promise<void> {
    const { context, source, target, tracking, phase } = this;
    const ids = await checkMounts(source.fs, target.fs, phase && context.memo.get<ClusterIds>(CLUSTERS));
    context.memo.set(CLUSTERS, ids);
    if (phase === 'copying') return super.check(way);
    await checkDirectory(source.fs, source.mount, context.resource);
    if (!phase) await checkPeer(source.fs, ids[0], target.fs, target.mount);
    await tracking.refuseOverlap(context.resource, phase === 'mirroring');
    if (!(await tracking.hasDaemon())) throw new UserError(`No cephfs-mirror daemon serves the ${source.fs}.`);
    if (phase === 'mirroring') return;
    await super.check(way);
    const [foreign] = await listSnapshots(target.tree.path);
    if (foreign) throw new UserError(`${target.tree.path} has the snapshot "${foreign}", which would block mirroring.`);
    await warnOfLosses(context, source.tree);
  }

  override async status(way: Way): Promise<Status> {
    const sides = way.returning ? [this.target, this.source] : [this.source, this.target];
    const [from = 'unknown', to = 'unknown'] = await together(sides.map(roleOf));
    if (this.phase !== 'mirroring' && from !== 'unreachable' && to !== 'unreachable') return super.status(way);
    const takenAt = this.context.memo.get<number>(ARRIVED_AT);
    const lagSeconds = takenAt === undefined ? null : Math.round((Date.now() - takenAt) / 1000);
    return { from, to, lagBytes: null, lagSeconds, detail: this.phase === 'mirroring' ? 'mirrored by snapshots' : '' };
  }

  override async prepare(way: Way): Promise<void> {
    if (this.phase === 'copying') return super.prepare(way);
    this.travelling = undefined;
    this.context.memo.set(PHASE, 'mirroring' satisfies Phase);
    await this.tracking.add(this.context.resource);
  }

  override async catchUp(way: Way): Promise<Lag> {
    if (this.phase === 'copying') return super.catchUp(way);
    const { context, source, pace } = this;
    if (!this.travelling) {
      this.travelling = { takenAt: Date.now(), name: await this.snapshot() };
      pace.start();
    }
    if (context.dryRun) return { caughtUp: true, downtimeSeconds: null, detail: 'dry run' };
    const { name, takenAt } = this.travelling;
    const travelSeconds = await pace.arrival(() => this.hasArrived(name));
    if (travelSeconds === undefined) return { caughtUp: false, downtimeSeconds: null, detail: await this.whyNot(name) };
    this.travelling = undefined;
    context.memo.set(ARRIVED_AT, takenAt);
    await dropSnapshots(source.tree.path, name);
    const { arrivedBytes, restBytes, surveySeconds } = await proveArrivals(this.mirror(way), false);
    context.countBytes(arrivedBytes);
    return {
      caughtUp: pace.isSettled((Date.now() - takenAt) / 1000),
      // The cut-over walks the trees four times.
      downtimeSeconds: travelSeconds + 4 * surveySeconds + restBytes / ASSUMED_BYTES_PER_SECOND,
      detail: `a snapshot took ${travelSeconds.toFixed(1)} s, ${formatBytes(restBytes)} have changed or need mending`,
    };
  }

  override async finalSync(way: Way): Promise<void> {
    if (this.phase !== 'copying') {
      const { context, source, target, tracking } = this;
      if (!(await tracking.paths()).includes(context.resource)) await tracking.add(context.resource);
      const name = await this.snapshot();
      await context.waitFor(`the last snapshot to reach ${target.fs.site}`, () => this.hasArrived(name));
      await this.endMirroring();
      if (context.dryRun) return context.say('Would compare both trees, and mend what the mirror has left out.');
      await carryXattrs(context.run, source.tree.path, target.tree.path);
      context.countBytes((await proveArrivals(this.mirror(way), true)).arrivedBytes);
      context.memo.set(PHASE, 'copying' satisfies Phase);
    }
    await super.finalSync(way);
  }

  /** The next mirrored snapshot would erase whatever the workload writes on the target. */
  override async switchOver(): Promise<void> {
    if (!this.context.dryRun) await this.tracking.refuseOverlap(this.context.resource, false);
  }

  override async resync(way: Way): Promise<void> {
    await checkMounts(this.source.fs, this.target.fs);
    if (this.phase === 'mirroring') await this.endMirroring();
    this.context.memo.set(PHASE, 'copying' satisfies Phase);
    await super.resync(way);
  }

  private async snapshot(): Promise<string> {
    const [folder, name] = [this.source.tree.path, newSnapshotName()];
    await this.context.change(`mkdir ${folder}/.snap/${name}`, () => takeSnapshot(folder, name));
    return name;
  }

  private async hasArrived(name: string): Promise<boolean> {
    return (await listSnapshots(this.target.tree.path)).includes(name);
  }

  /** Also reports the progress, from the sizes that CephFS keeps for whole trees. */
  private async whyNot(name: string): Promise<string> {
    const { source, target } = this;
    const bytesIn = async ({ fs, tree }: Side): Promise<number> =>
      Number((await fs.attribute(tree.path, 'ceph.dir.rbytes')) ?? 0);
    const [total, done] = await together([bytesIn(source), bytesIn(target)]);
    this.context.progress(Math.min(done, total), total, 'bytes');
    const [ours, theirs] = await together([listSnapshots(source.tree.path), listSnapshots(target.tree.path)]);
    const foreign = theirs.find((each) => !ours.includes(each));
    if (foreign) return `${target.fs.site} has the snapshot "${foreign}"; one that was made there blocks mirroring`;
    return `snapshot ${name} is on its way; ${formatBytes(done)} of ${formatBytes(total)} are there`;
  }

  private async endMirroring(): Promise<void> {
    await this.tracking.remove(this.context.resource);
    for (const { tree } of [this.target, this.source]) {
      await this.context.change(`rmdir ${tree.path}/.snap/football-*`, () => dropSnapshots(tree.path));
    }
  }
}

async function roleOf({ fs, tree }: Side): Promise<Role> {
  try {
    await fs.cluster.ping();
  } catch (error) {
    if (error instanceof UnreachableError) return 'unreachable';
    throw error;
  }
  return (await probe(tree)).kind === 'missing' ? 'absent' : 'copy';
}
