import type { EngineContext } from '../context';
import type { Engine } from '../engine';
import { checkCleanup, removeOldCopy } from './cleanup';
import { describeLoss, forcePromote, resync } from './disaster';
import { demoteAndDrain, promoteStandby, takeBack, verifySettled } from './handover';
import { Job } from './job';
import { lookAtMirror, startMirroring } from './mirroring';
import { lookAtBoth, preflight } from './preflight';
import { startWorkloads, stopWorkloads } from './scaling';
import { reportStatus } from './status';
import type { KubernetesTable } from './variables';
import { findGroup } from './workloads';

export { setUpRook as setup } from './rook';

export function createEngine(context: EngineContext<KubernetesTable>): Engine {
  const job = new Job(context);
  return {
    check: async (way) => void (await preflight(job, way)),
    status: (way) => reportStatus(job, way),
    prepare: async (way) => startMirroring(job, way, await lookAtBoth(job, way)),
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
