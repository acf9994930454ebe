import { UserError } from '../../system/errors';
import { checkDevice, configuredDevice } from './device';
import type { Host, MarsContext } from './host';
import { describe, isSwitchedOff, type Member } from './replica';

export async function check(context: MarsContext, from: Host, to: Host): Promise<void> {
  const { resource } = context;
  const [primary, replica] = await Promise.all([servingPrimary(context, from), to.replica()]);
  if (!replica.moduleLoaded) throw new UserError(`${to.name} has no mars kernel module loaded.`);
  const [ours, theirs] = await Promise.all([from, to].map((host) => host.optionalView('uuid', [])));
  if (ours !== undefined && theirs !== undefined && ours !== theirs) {
    throw new UserError(`${to.name} is not in the cluster of ${from.name}. Run "marsadm join-cluster" there first.`);
  }
  if (replica.kind === 'absent') {
    await checkDevice(context, to, primary.size);
    return;
  }
  const member = await to.healthyMember();
  if (member.primary) throw new UserError(`${resource} is primary on ${to.name} too, or both sites are one host.`);
  if (isSwitchedOff(member)) {
    throw new UserError(`${resource} on ${to.name} is ${describe(member)}. Run "marsadm up ${resource}" there.`);
  }
  if (member.replstate.startsWith('Paused')) {
    context.warn(`${resource} on ${to.name} is ${member.replstate}; nothing moves until it is resumed there.`);
  }
  const wanted = configuredDevice(context, to);
  const disk = wanted && (await to.optionalView('get-disk'));
  if (disk && disk !== wanted) context.warn(`${to.name} has joined with ${disk} already, so ${wanted} is not used.`);
}

export async function join(context: MarsContext, from: Host, to: Host): Promise<void> {
  if ((await to.replica()).kind === 'member') return;
  const device = await checkDevice(context, to, (await servingPrimary(context, from)).size);
  await context.lock(`${to.name}:${device}`);
  await to.waitCluster();
  await to.change('join-resource', device);
  await to.waitCluster();
}

/** Takes a secondary out of the resource, and gives the disk that it leaves behind. */
export async function leave(context: MarsContext, host: Host): Promise<string | undefined> {
  const key = `disk of ${host.name}`;
  const replica = await host.replica();
  if (replica.kind === 'member') {
    if (replica.primary && !context.dryRun) {
      throw new UserError(`${context.resource} is primary on ${host.name}, which therefore does not leave.`);
    }
    context.memo.set(key, await host.optionalView('get-disk'));
    await host.change('down');
    await host.change('leave-resource');
  }
  return context.memo.get<string>(key);
}

export async function servingPrimary({ resource }: MarsContext, host: Host): Promise<Member> {
  const member = await host.healthyMember();
  if (member.primary) return member;
  const designated = await host.view('get-primary');
  throw new UserError(
    `${resource} is not primary on ${host.name}; the designated primary is ${designated || 'nobody'}.`,
  );
}
