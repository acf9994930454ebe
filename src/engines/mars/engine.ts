import { UsageError, UserError } from '../../system/errors';
import type { Site } from '../context';
import type { Engine, Status, Way } from '../engine';
import { configuredDevice } from './device';
import { describeLoss, forcePromote, resync } from './disaster';
import { finalSync, switchOver, undoSwitch, verify } from './handover';
import { Host, type MarsContext } from './host';
import { check, join, leave, servingPrimary } from './joining';
import { LagWatch } from './lag';
import { describe, roleOf } from './replica';

export function createEngine(context: MarsContext): Engine {
  const { resource, source, target } = context;
  // marsadm takes "all" for every resource, and a leading "force-" for --force.
  if (!/^[A-Za-z_][\w-]*$/.test(resource) || resource === 'all' || resource.startsWith('force-')) {
    throw new UsageError(
      `A MARS resource is a letter and then letters, digits, "-" or "_", and is neither "all" nor "force-…", unlike "${resource}".`,
    );
  }
  const hosts = [new Host(context, source), new Host(context, target)] as const;
  const hostOf = (site: Site): Host => hosts[site.name === source.name ? 0 : 1];
  const between =
    <T>(work: (context: MarsContext, from: Host, to: Host) => Promise<T>) =>
    (way: Way): Promise<T> =>
      work(context, hostOf(way.from), hostOf(way.to));
  const watch = new LagWatch(context);

  return {
    check: between(check),
    status: between(status),
    prepare: between(join),
    catchUp: ({ to }) => watch.look(hostOf(to)),
    finalSync: between(finalSync),
    verify: between(verify),
    switchOver: between(switchOver),
    undoSwitch: between(undoSwitch),
    checkCleanup: between(checkCleanup),
    cleanup: between(cleanup),
    describeLoss: between(describeLoss),
    forcePromote: ({ to }) => forcePromote(context, hostOf(to)),
    resync: between(resync),
    places: async ({ to }) => [`${to.name}:${configuredDevice(context, hostOf(to)) ?? `/mars/resource-${resource}`}`],
    close: async () => {
      for (const host of hosts) host.close();
    },
  };
}

async function status(_context: MarsContext, from: Host, to: Host): Promise<Status> {
  const [ours, theirs] = await Promise.all([from.replicaIfReachable(), to.replicaIfReachable()]);
  const behind = [theirs, ours].find((replica) => replica?.kind === 'member' && !replica.primary);
  return {
    from: ours ? roleOf(ours) : 'unreachable',
    to: theirs ? roleOf(theirs) : 'unreachable',
    lagBytes: behind?.kind === 'member' ? behind.syncRest + behind.workRest : null,
    lagSeconds: null,
    detail: `${from.name}: ${ours ? describe(ours) : 'no answer'}; ${to.name}: ${theirs ? describe(theirs) : 'no answer'}`,
  };
}

/** A secondary changes only by replay, so a write to the old copy would show as a split brain. */
async function checkCleanup(context: MarsContext, from: Host, to: Host): Promise<void> {
  await to.waitCluster();
  const primary = await servingPrimary(context, to);
  if (!/^(UpToDate|WriteBack)/.test(primary.diskstate)) {
    throw new UserError(`${context.resource} on ${to.name} is ${describe(primary)}, so the old copy is kept.`);
  }
  const old = await from.replica();
  if (old.kind === 'member' && (old.primary || old.splitBrain)) {
    throw new UserError(`${context.resource} has been primary on ${from.name} since the switch, so that copy is kept.`);
  }
}

async function cleanup(context: MarsContext, from: Host, to: Host): Promise<void> {
  const disk = await leave(context, from);
  await to.waitCluster();
  const what = disk ? `Its disk ${disk}` : 'Its disk';
  context.say(
    `${from.name} ${context.dryRun ? 'would leave' : 'has left'} ${context.resource}. ${what} is yours to remove.`,
  );
}
