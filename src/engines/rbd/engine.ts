import { Cluster, passing } from '../ceph/cluster';
import type { Site } from '../context';
import { together } from '../directory/together';
import type { Engine, Way } from '../engine';
import { isMirrored, isWritable } from './answers';
import { checkCleanup, cleanup } from './cleanup';
import { dropSnapshots, findBase, MIB, requireEqual } from './compare';
import type { RbdContext } from './context';
import { describeLoss, forcePromote, resync } from './disaster';
import { flush, switchOver, undoSwitch, waitUntilClosed } from './handover';
import { Image, parseImageName } from './image';
import { applyLimits, restoreLimits } from './limits';
import { modeOf, type Pair } from './mirror';
import { preflight } from './preflight';
import { look, readStatus, requireOnePrimary } from './roles';
import { Rounds } from './rounds';
import { moveSchedules } from './schedule';

export { setup } from './setup';

export function createEngine(context: RbdContext): Engine {
  const name = parseImageName(context.resource);
  const imageOn = (site: Site): Image => new Image(new Cluster(context, site), name);
  const [source, target] = [imageOn(context.source), imageOn(context.target)];
  const pair = ({ returning }: Way): Pair => (returning ? { from: target, to: source } : { from: source, to: target });
  const rounds = new Rounds(context);
  return {
    check: (way) => preflight(context, pair(way)),
    status: (way) => readStatus(pair(way), context.intent === 'status'),
    prepare: (way) => prepare(context, pair(way)),
    catchUp: (way) => passing(rounds.next(pair(way))),
    finalSync: (way) => finalSync(context, pair(way)),
    verify: (way) => verify(context, pair(way)),
    switchOver: (way) => switchOver(context, pair(way)),
    undoSwitch: (way) => undoSwitch(context, pair(way)),
    checkCleanup: (way) => checkCleanup(context, pair(way)),
    cleanup: (way) => cleanup(context, pair(way)),
    describeLoss: (way) => describeLoss(pair(way)),
    forcePromote: (way) => forcePromote(pair(way)),
    resync: (way) => resync(context, pair(way)),
    settle: (way) => settle(context, pair(way)),
    places: async (way) => [`${pair(way).to.cluster.conf}/rbd/${target.spec}`],
  };
}

async function prepare(context: RbdContext, pair: Pair): Promise<void> {
  const [info] = await requireOnePrimary(pair);
  if (!isMirrored(info)) await pair.from.change('mirror image enable', context.values.rbd_mode || 'snapshot');
  await applyLimits(pair.from, context.values.rbd_qos);
}

async function finalSync(context: RbdContext, pair: Pair): Promise<void> {
  if (context.dryRun)
    return context.say(`Would wait until ${pair.from} is closed and ${pair.to.site} has its last writes.`);
  const [[info]] = await together([requireOnePrimary(pair), waitUntilClosed(context, pair.from)]);
  // Now, so that both sites lose them, and so that they do not throttle the verification.
  await restoreLimits(pair.from);
  await flush(context, pair, info);
}

async function verify(context: RbdContext, pair: Pair): Promise<void> {
  if (!context.values.rbd_verify) return context.warn('rbd_verify is off: the content is not compared.');
  const since = (await findBase(context, pair))?.name;
  await requireEqual(context, pair, { since, at: undefined, bytes: context.values.rbd_verify_rest * MIB });
}

async function settle(context: RbdContext, pair: Pair): Promise<void> {
  const info = await look(pair.from);
  if (typeof info === 'string' || !isWritable(info)) return;
  const changes = [await restoreLimits(pair.from), await dropSnapshots(pair.from)];
  if (!isMirrored(info) || modeOf(info, pair.from) !== 'snapshot') return;
  // The replica learns of them only with a mirror snapshot.
  if (changes.includes(true)) await pair.from.change('mirror image snapshot');
  await moveSchedules(context, pair);
}
