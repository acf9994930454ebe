import { UserError } from '../../system/errors';
import type { Site } from '../context';
import type { Way } from '../engine';
import { type Job, unlessSilent, waitPatiently } from './job';
import { isoSeconds, measureLag } from './lag';
import { gatherEvidence } from './mirroring';
import { type KubeObject, title, type WantedState } from './objects';
import { refuseRunning } from './preflight';
import { allIn, replicationsOf, SECONDARY, stateSpec, wantsPrimary } from './replication';
import { podsUsing } from './workloads';

/**
 * Demotes `from` and waits until the last snapshot has crossed. `Secondary` alone is too little: a promotion that
 * comes before the snapshot is refused by Ceph, the operator then forces it, and the last writes are lost.
 */
export async function demoteAndDrain(job: Job, way: Way): Promise<void> {
  const { from, to } = way;
  const { claims } = job.saved.get();
  let primary: readonly KubeObject[] = job.context.dryRun ? job.saved.get().objects : [];
  // Two demoted copies look settled even when the mirror had stopped before, so it must first be seen to work.
  await waitPatiently(job.context, `the mirror to ${to.name} to be healthy`, async () => {
    const evidence = await gatherEvidence(job, way);
    primary = evidence.primary;
    const serving = claims.filter((claim) => replicationsOf(primary, [claim]).every(wantsPrimary));
    const { caughtUp, detail } = measureLag(serving, evidence);
    return caughtUp || detail;
  });
  await ask(job, from, primary, 'secondary');
  await job.waitForPhase(`the last writes on ${from.name} to reach ${to.name}`, from, ['ready']);
  job.context.memo.set(promotionKey(from), undefined);
  await job.waitForPhase(`${to.name} to be ready for promotion`, to, ['ready']);
}

/** The API gives no checksums. Equal means here that both sides are settled, and that nothing can have written. */
export async function verifySettled(job: Job, { from, to }: Way): Promise<void> {
  const { claims } = job.saved.get();
  const [source, standby] = await Promise.all([job.look(from), job.look(to)]);
  const [writer] = podsUsing(source, claims);
  if (writer) throw new UserError(`${title(writer)} on ${from.name} uses one of the claims again.`);
  refuseRunning(to, standby, claims);
  for (const [site, found] of [[from, source] as const, [to, standby] as const]) {
    const settled = allIn(['ready'], found, claims);
    if (settled !== true) throw new UserError(`The copies may differ: on ${site.name}, ${settled} is not settled.`);
  }
  job.context.memo.set(verifiedKey(from), generations(source, claims));
}

export async function promoteStandby(job: Job, { from, to }: Way): Promise<void> {
  if (!job.context.dryRun) requireAsVerified(job, from, await job.replications(from));
  job.context.memo.set(promotionKey(to), true);
  job.saved.update({ primary: to.name, lastSync: isoSeconds(Date.now()) });
  await promote(job, to, await job.replications(to));
}

/** No workload has run on `to`, so `from` holds every write. `to` must answer only if it was asked to be primary. */
export async function takeBack(job: Job, { from, to }: Way): Promise<void> {
  const { claims, primary } = job.saved.get();
  const source = await job.replications(from);
  if (job.context.memo.get(promotionKey(to))) {
    const standby = await job.look(to);
    refuseRunning(to, standby, claims);
    await ask(job, to, standby, 'secondary');
    await job.waitForPhase(`${to.name} to be demoted`, to, SECONDARY);
    await job.attempt(
      (seconds) => job.waitForPhase(`the demotion of ${to.name} to reach ${from.name}`, to, ['ready'], seconds),
      `The copy on ${to.name} may need "football resync".`,
    );
  } else if (!replicationsOf(source, claims).every(wantsPrimary)) {
    const standby = await unlessSilent(job.replications(to), () => []);
    if (primary === to.name || replicationsOf(standby, claims).some(wantsPrimary)) {
      throw new UserError(`Someone else has promoted ${to.name}, so ${from.name} stays secondary.`);
    }
  }
  job.saved.update({ primary: from.name });
  job.context.memo.set(promotionKey(to), undefined);
  await promote(job, from, source);
}

export async function promote(job: Job, site: Site, found: readonly KubeObject[]): Promise<void> {
  await ask(job, site, found, 'primary');
  await job.waitForPhase(`${site.name} to be primary`, site, ['primary']);
}

/** Sets the wanted state of all claims of the group, with one command. */
export async function ask(job: Job, site: Site, found: readonly KubeObject[], state: WantedState): Promise<void> {
  const changing = replicationsOf(found, job.saved.get().claims).filter(
    ({ spec }) => job.context.dryRun || spec.replicationState !== state || spec.autoResync,
  );
  await job.on(site).patch(changing, { spec: stateSpec(state) });
}

/** Throws unless the site is demoted and has been ever since the verification: a change makes a new generation. */
export function requireAsVerified(job: Job, site: Site, found: readonly KubeObject[]): void {
  const { claims } = job.saved.get();
  const demoted = allIn(SECONDARY, found, claims);
  if (demoted !== true) throw new UserError(`On ${site.name}, ${demoted} is not secondary.`);
  if (job.context.memo.get(verifiedKey(site)) !== generations(found, claims)) {
    throw new UserError(`The replications on ${site.name} have changed since the copies were verified.`);
  }
}

function generations(found: readonly KubeObject[], claims: readonly string[]): string {
  return replicationsOf(found, claims)
    .map(({ metadata }) => `${metadata.uid}@${metadata.generation}`)
    .join(' ');
}

function promotionKey(site: Site): string {
  return `promotion asked on ${site.name}`;
}

function verifiedKey(site: Site): string {
  return `verified on ${site.name}`;
}
