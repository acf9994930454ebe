import { UserError } from '../../system/errors';
import { type Host, isSilence, type MarsContext } from './host';
import { servingPrimary } from './joining';
import { describe, isUpToDate } from './replica';

/** Set from just before `marsadm primary` until it is known who is primary. */
const BEGUN = 'handover begun';

export async function finalSync(context: MarsContext, from: Host, to: Host): Promise<void> {
  await from.waitUmount();
  await untilUpToDate(context, from);
  // Until a round trip has passed, UpToDate may speak of a log that has grown since.
  await to.waitCluster();
  await untilUpToDate(context, to);
}

/** MARS checksums its logs, so a replica that has replayed all of them is equal. */
export async function verify(context: MarsContext, from: Host, to: Host): Promise<void> {
  const [primary, replica] = await Promise.all([servingPrimary(context, from), to.healthyMember()]);
  if (!isUpToDate(primary) || !isUpToDate(replica)) {
    const states = `${from.name} is ${describe(primary)}; ${to.name} is ${describe(replica)}`;
    throw new UserError(
      `${context.resource} has changed since the last sync (${states}). Does stop_cmd end all writing?`,
    );
  }
  if (primary.size !== replica.size) throw new UserError(`The hosts disagree on the size of ${context.resource}.`);
}

export async function switchOver(context: MarsContext, from: Host, to: Host): Promise<void> {
  if (!context.dryRun) {
    await to.waitIdle();
    const replica = await to.healthyMember();
    // marsadm itself asks only for a finished sync. Recovery is a handover that has begun.
    if (!replica.primary && !isUpToDate(replica) && !replica.diskstate.startsWith('Recovery')) {
      throw new UserError(`${context.resource} on ${to.name} is ${describe(replica)}, so it is not switched to.`);
    }
  }
  context.memo.set(BEGUN, true);
  await promote(context, to, from);
}

export async function undoSwitch(context: MarsContext, from: Host, to: Host): Promise<void> {
  if (!context.memo.get(BEGUN)) return;
  try {
    await to.waitIdle();
    await from.waitCluster();
  } catch (error) {
    // Then marsadm decides: without force it takes no role from a host that it cannot hear.
    if (!isSilence(error)) throw error;
  }
  if (!(await from.healthyMember()).primary) await untilUpToDate(context, from);
  await promote(context, from, to);
  context.memo.set(BEGUN, undefined);
}

/** `primary` on the new host is the whole handover. `secondary` on the old one would leave the cluster without any. */
async function promote(context: MarsContext, host: Host, other: Host): Promise<void> {
  await host.change('primary');
  await context.waitFor(
    `${host.name} to be the only primary`,
    async () => {
      const [ours, theirs] = await Promise.all([host.healthyMember(), other.replicaIfReachable()]);
      if (!ours.primary) return describe(ours);
      return theirs?.kind === 'member' && theirs.primary ? `${other.name} is still primary` : true;
    },
    context.values.mars_timeout,
  );
}

function untilUpToDate(context: MarsContext, host: Host): Promise<void> {
  return context.waitFor(
    `${context.resource} to be UpToDate on ${host.name}`,
    async () => {
      const replica = await host.healthyMember();
      return isUpToDate(replica) || describe(replica);
    },
    context.values.mars_timeout,
  );
}
