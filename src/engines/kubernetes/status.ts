import type { Site } from '../context';
import type { Role, Status, Way } from '../engine';
import { type Job, unlessSilent } from './job';
import { oldestSync } from './lag';
import { type KubeObject, named } from './objects';
import { allIn, readReplication, replicationOf, replicationsOf, SECONDARY, wantsPrimary } from './replication';

/** What a site holds, or why it does not tell. */
type Answer = readonly KubeObject[] | string;

export async function reportStatus(job: Job, { from, to }: Way): Promise<Status> {
  const ask = (site: Site): Promise<Answer> =>
    unlessSilent(job.on(site).list('PersistentVolumeClaim', 'VolumeReplication'), ({ message }) => message);
  const [here, there] = await Promise.all([ask(from), ask(to)]);
  job.silentSite = typeof here === 'string' ? from.name : undefined;
  const claims = job.saved.find()?.claims ?? [job.claim];
  const lastSync = [here, there].map((answer) => oldestSync(objectsOf(answer), claims)).find(Boolean);
  return {
    from: roleOf(job, from, here, there, claims),
    to: roleOf(job, to, there, here, claims),
    lagBytes: null,
    lagSeconds: lastSync ? Math.max(0, Math.round((Date.now() - Date.parse(lastSync)) / 1000)) : null,
    detail: `${describe(from, here, claims)}; ${describe(to, there, claims)}`,
  };
}

function roleOf(job: Job, site: Site, answer: Answer, other: Answer, claims: readonly string[]): Role {
  if (typeof answer === 'string') return 'unreachable';
  const saved = job.saved.find();
  const isStandby = saved !== undefined && saved.primary !== site.name;
  if (!named(answer, 'PersistentVolumeClaim', job.claim)) {
    // The mirrored image does not depend on the objects, which a forced failover creates from the saved ones.
    return isStandby && saved.whole && !saved.diverged ? 'secondary' : 'absent';
  }
  if (saved?.diverged === site.name) return 'diverged';
  const replicated = replicationsOf(answer, claims)
    .filter(({ metadata }) => !metadata.deletionTimestamp)
    .map(({ spec }) => spec.dataSource.name);
  if (replicated.length === 0) {
    // An unreplicated claim is writable, unless it is a standby's that is half set up or half removed.
    return isStandby || replicationsOf(objectsOf(other), claims).some(wantsPrimary) ? 'secondary' : 'primary';
  }
  if (allIn(['primary'], answer, replicated) === true) return 'primary';
  return allIn(SECONDARY, answer, replicated) === true ? 'secondary' : 'unknown';
}

function describe(site: Site, answer: Answer, claims: readonly string[]): string {
  if (typeof answer === 'string') return answer;
  const details = claims.map((claim) => `${claim} (${readReplication(replicationOf(answer, claim)).detail})`);
  return `${site.name}: ${details.join(', ')}`;
}

function objectsOf(answer: Answer): readonly KubeObject[] {
  return typeof answer === 'string' ? [] : answer;
}
