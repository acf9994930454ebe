import { formatBytes, formatSeconds } from '../../system/amounts';
import { UserError } from '../../system/errors';
import { configuredDevice } from './device';
import type { Host, MarsContext } from './host';
import { leave } from './joining';
import { describe } from './replica';

export async function describeLoss(context: MarsContext, from: Host, to: Host): Promise<string> {
  const replica = await to.replica();
  const whole = replica.kind === 'member' && replica.syncRest === 0;
  if (!whole || !/^(UpToDate|OutDated|WriteBack|Recovery|IncompleteLog)/.test(replica.diskstate)) {
    throw new UserError(
      `${context.resource} on ${to.name} is ${describe(replica)}, which is no whole copy to promote.`,
    );
  }
  const age = Number(await to.optionalView('alive-age'));
  const since = age > 0 ? ` ${formatSeconds(age)} ago` : '';
  const known = replica.workRest > 0 ? `up to ${formatBytes(replica.workRest)} that ${to.name} knows of, and ` : '';
  return `${known}every write since ${to.name} last heard from ${from.name}${since}.`;
}

export async function forcePromote(context: MarsContext, to: Host): Promise<void> {
  const probe = async (): Promise<true | string> => {
    const replica = await to.replica();
    return (replica.kind === 'member' && replica.primary) || describe(replica);
  };
  await to.waitIdle();
  if ((await probe()) !== true) {
    // marsadm refuses the force while the host may still fetch from the old primary.
    await to.change('pause-fetch');
    await to.change('primary', '--force');
    await context.waitFor(`${to.name} to be primary`, probe, context.values.mars_timeout);
  }
  await to.change('resume-fetch');
}

export async function resync(context: MarsContext, from: Host, to: Host): Promise<void> {
  const { resource } = context;
  await to.waitCluster();
  if ((await to.replica()).kind === 'member') {
    await to.waitUmount();
    await context.waitFor(
      `${to.name} to step down`,
      async () => (await to.view('is-primary')) !== '1' || `${await to.view('get-primary')} is the designated primary`,
      context.values.mars_timeout,
    );
    // Among more replicas, invalidating one does not resolve a split brain.
    if ((await from.view('resource-members')).split(/\s+/).length <= 2) {
      await to.change('invalidate');
      return to.waitCluster();
    }
  }
  const disk = (await leave(context, to)) || configuredDevice(context, to);
  if (!disk) throw new UserError(`The disk of ${resource} on ${to.name} is not known. Set device_dir for the site.`);
  await to.waitCluster();
  await to.change('join-resource', disk);
  await to.waitCluster();
}
