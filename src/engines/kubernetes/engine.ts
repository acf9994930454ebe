import type { EngineContext } from '../context';
import type { Engine } from '../engine';
import { checkCleanup, removeOldCopy } from './cleanup';
import { describeLoss, forcePromote, resync } from './disaster';
import { demoteAndDrain, promoteStandby, takeBack, verifySettled } from './handover';
import { Job } from './job';
import { lookAtMirror, startMirroring } from './mirroring';
import { type BothSites, lookAtBoth, preflight } from './preflight';
import { startWorkloads, stopWorkloads } from './scaling';
import { reportStatus } from './status';
import type { KubernetesTable } from './variables';
import { findGroup } from './workloads';

export { setUpRook as setup } from './rook';

export async function createEngine(context: EngineContext<KubernetesTable>): Promise<Engine> {
  const job = new Job(context);
  await job.lock(job.saved.find()?.claims ?? []);
  // `prepare` follows `check` at once, and need not read both sites again.
  let checked: BothSites | undefined;
  return {
    async check(way): Promise<void> {
      checked = await preflight(job, way);
    },
    status: (way) => reportStatus(job, way),
    async prepare(way): Promise<void> {
      const sites = checked ?? (await lookAtBoth(job, way));
      checked = undefined;
      await startMirroring(job, way, sites);
    },
    catchUp: (way) => lookAtMirror(job, way),
    stopWorkload: (site) => stopWorkloads(job, site),
    finalSync: (way) => demoteAndDrain(job, way),
    verify: (way) => verifySettled(job, way),
    switchOver: (way) => promoteStandby(job, way),
    undoSwitch: (way) => takeBack(job, way),
    startWorkload: (site) => startWorkloads(job, site),
    describeLoss: (way) => describeLoss(job, way),
    forcePromote: (way) => forcePromote(job, way),
    resync: (way) => resync(job, way),
    checkCleanup: (way) => checkCleanup(job, way),
    cleanup: (way) => removeOldCopy(job, way),
    async places({ from, to }): Promise<string[]> {
      const { claims } = findGroup(await job.look(from), job.claim, context.values.kube_skip_claims);
      return claims.map((claim) => `${to.name}:/${job.namespace}/${claim}`);
    },
  };
}
