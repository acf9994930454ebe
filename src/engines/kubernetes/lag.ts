import type { Lag } from '../engine';
import { type KubeObject, named, type Replication } from './objects';
import { readReplication, replicationOf } from './replication';
import { intervalSeconds } from './variables';

/** What both sites report, and what it is held against. */
export interface Evidence {
  primary: readonly KubeObject[];
  standby: readonly KubeObject[];
  classes: readonly KubeObject[];
  /** 0 leaves it to the schedule. */
  maxLagSeconds: number;
  now: number;
}

export interface GroupLag extends Lag {
  /** How many claims have caught up. */
  done: number;
}

/** A snapshot is up to one interval old, the status that tells of it up to another, and the copying takes time. */
const INTERVALS_OF_LAG = 3;

/** After a demotion the operator looks again in 15 s, and rbd-mirror renews its status every 30 s. */
const HANDOVER_SECONDS = 45;

export function measureLag(claims: readonly string[], evidence: Evidence): GroupLag {
  const behind = claims.flatMap((claim) => {
    const reason = whyBehind(claim, evidence);
    return reason ? [`${claim}: ${reason}`] : [];
  });
  const lastSync = oldestSync(evidence.primary, claims);
  const durations = claims.map((claim) => goSeconds(replicationOf(evidence.primary, claim)?.status?.lastSyncDuration));
  return {
    caughtUp: behind.length === 0,
    done: claims.length - behind.length,
    downtimeSeconds: behind.length === 0 ? HANDOVER_SECONDS + Math.max(...durations) : null,
    detail: behind.join('; ') || (lastSync ? `synced up to ${lastSync}` : 'replaying'),
  };
}

/** The time up to which all of the claims have been synced. */
export function oldestSync(primary: readonly KubeObject[], claims: readonly string[]): string | null {
  const times = claims.map((claim) => syncTime(replicationOf(primary, claim)));
  const oldest = Math.min(...times);
  return Number.isFinite(oldest) ? isoSeconds(oldest) : null;
}

export function isoSeconds(time: number): string {
  return new Date(time).toISOString().replace(/\.\d+/, '');
}

function whyBehind(claim: string, { primary, standby, classes, maxLagSeconds, now }: Evidence): string | undefined {
  const replication = replicationOf(primary, claim);
  const [here, there] = [replication, replicationOf(standby, claim)].map(readReplication);
  if (here?.phase !== 'primary') return `on the primary, ${here?.detail}`;
  if (there?.phase !== 'replaying' && there?.phase !== 'ready') return `on the standby, ${there?.detail}`;

  const { parameters } = named(classes, 'VolumeReplicationClass', replication?.spec.volumeReplicationClass)?.spec ?? {};
  if (parameters?.['mirroringMode'] === 'journal') return undefined;
  const age = (now - syncTime(replication)) / 1000;
  if (Number.isNaN(age)) return 'the first sync has not ended';
  const interval = intervalSeconds(parameters?.['schedulingInterval'] ?? '') ?? Infinity;
  const bound = maxLagSeconds || INTERVALS_OF_LAG * interval;
  return age > bound ? `the last sync was ${Math.round(age)} s ago, more than ${bound} s` : undefined;
}

function syncTime(replication: Replication | undefined): number {
  return readReplication(replication).phase === 'primary' ? Date.parse(replication?.status?.lastSyncTime ?? '') : NaN;
}

const SECONDS_BY_UNIT: Readonly<Record<string, number>> = { h: 3600, m: 60, s: 1, ms: 0.001 };

/** A duration as Go prints it, such as `1m30.5s`. */
function goSeconds(text = ''): number {
  const parts = [...text.matchAll(/(\d+(?:\.\d+)?)(ms|h|m|s)/g)];
  return parts.reduce((sum, [, count, unit = '']) => sum + Number(count) * (SECONDS_BY_UNIT[unit] ?? 0), 0);
}
