import { asNumber, asText, type VariableTable } from '../../config/variable';
import { isName, isNamespace } from './names';

export const kubernetesVariables = {
  kube_kubectl: { help: 'The kubectl program.', default: 'kubectl', parse: asText },
  kube_mirroring_mode: { help: 'How volumes are mirrored: snapshot or journal.', default: 'snapshot', parse: asMode },
  kube_schedule: { help: 'The time between mirror snapshots, ending in m, h or d.', default: '5m', parse: asInterval },
  kube_schedule_start: { help: 'When the schedule starts, such as 14:00:00-05:00.', default: '', parse: asStartTime },
  kube_replication_class: {
    help: 'An existing VolumeReplicationClass to use. By default one is made from the three variables above.',
    default: '',
    parse: (text) => (text === '' ? text : asName(text)),
  },
  kube_max_lag: {
    help: 'Seconds since the last sync up to which a volume counts as caught up; 0 is three times its schedule.',
    default: '0',
    parse: asNumber,
  },
  kube_skip_claims: {
    help: 'Claims of the workload that stay behind because the target has its own, such as a cache.',
    default: '',
    parse: (text) => text.split(/[\s,]+/).flatMap((word) => (word ? asName(word) : [])),
  },
  kube_grace_timeout: {
    help: 'Seconds that a rollback or a forced failover waits for a clean handover before it goes on without one.',
    default: '120',
    parse: asNumber,
  },
  kube_rook_namespace: { help: "Rook's namespace on both sites.", default: 'rook-ceph', parse: asNamespace },
  kube_pool: { help: 'The CephBlockPool that setup mirrors.', default: 'replicapool', parse: asName },
  kube_pool_size: { help: 'The number of replicas in a pool that setup creates.', default: '3', parse: asPoolSize },
} as const satisfies VariableTable;

export type KubernetesTable = typeof kubernetesVariables;

const SECONDS_BY_UNIT: Readonly<Record<string, number>> = { m: 60, h: 3600, d: 86400 };

/** The length of a snapshot schedule such as `5m`. */
export function intervalSeconds(text: string): number | undefined {
  const [, count, unit = ''] = /^([1-9]\d{0,5})([mhd])$/.exec(text) ?? [];
  const seconds = SECONDS_BY_UNIT[unit];
  return seconds && Number(count) * seconds;
}

function asInterval(text: string): string {
  if (!intervalSeconds(text)) throw new Error('a whole number and m, h or d, such as 5m');
  return text;
}

function asStartTime(text: string): string {
  if (/^(([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?(Z|[+-]\d\d:\d\d)?)?$/.test(text)) return text;
  throw new Error('an ISO 8601 time of day such as 14:00:00-05:00');
}

function asMode(text: string): 'snapshot' | 'journal' {
  if (text !== 'snapshot' && text !== 'journal') throw new Error('snapshot or journal');
  return text;
}

function asName(text: string): string {
  if (!isName(text)) throw new Error('a Kubernetes name of lower-case letters, digits, "-" and "."');
  return text;
}

function asNamespace(text: string): string {
  if (!isNamespace(text)) throw new Error('a namespace of lower-case letters, digits and "-"');
  return text;
}

function asPoolSize(text: string): number {
  if (!/^([1-9]|10)$/.test(text)) throw new Error('a whole number from 1 to 10');
  return Number(text);
}
