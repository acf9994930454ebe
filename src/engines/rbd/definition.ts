import { asCount, asFlag, asPositive, type VariableTable } from '../../config/variable';
import { asOneOf, clusterSettings, clusterVariables } from '../ceph/settings';
import type { EngineDefinition } from '../engine';
import { asLimits, asPools, asSchedule } from './options';

const variables = {
  ...clusterVariables,
  rbd_mode: {
    help: "Mirroring mode, snapshot or journal. By default the image's present mode, else snapshot.",
    default: '',
    parse: asOneOf('', 'snapshot', 'journal'),
  },
  rbd_schedule: {
    help: 'Mirror snapshot schedule of the primary: an interval such as 15m, 4h or 1d, and an optional start time.',
    default: '',
    parse: asSchedule,
  },
  rbd_qos: {
    help: "Limits on the image's clients while it migrates, such as write_bps_limit=50M,iops_limit=2000.",
    default: '',
    parse: asLimits,
  },
  rbd_verify: { help: 'Compare the content of both images before the switch.', default: '1', parse: asFlag },
  rbd_verify_rest: {
    help: 'MiB that may be left to compare in the downtime; more than that is compared ahead of it.',
    default: '64',
    parse: asCount,
  },
  rbd_close_timeout: {
    help: "Seconds to wait for an image's clients to go. Ceph forgets a killed client after 30.",
    default: '45',
    parse: asPositive,
  },
  rbd_pools: { help: 'The pools, or pool/namespace, that setup peers.', default: 'rbd', parse: asPools },
} as const satisfies VariableTable;

export type RbdTable = typeof variables;

export const rbd: EngineDefinition<RbdTable> = {
  name: 'rbd',
  summary: 'A Ceph RBD image, by snapshot or journal mirroring between two clusters.',
  abilities: ['failback', 'force', 'resync'],
  variables,
  siteSettings: clusterSettings,
  load: () => import('./engine'),
};
