import { asText, type VariableTable } from '../../config/variable';
import { clusterSettings, clusterVariables } from '../ceph/settings';
import { directoryVariables } from '../directory/variables';
import type { EngineDefinition } from '../engine';

const variables = {
  ...clusterVariables,
  ...directoryVariables,
  cephfs_erasure_profile: {
    help: "When set, setup gives the target's new file system an erasure-coded data pool with this profile.",
    default: '',
    parse: asText,
  },
} as const satisfies VariableTable;

export type CephfsTable = typeof variables;

export const cephfs: EngineDefinition<CephfsTable> = {
  name: 'cephfs',
  summary: 'A CephFS directory, by snapshot mirroring between two clusters.',
  abilities: ['failback', 'resync'],
  variables,
  siteSettings: {
    ...clusterSettings,
    fs: 'The name of the file system; by default cephfs.',
    mount: 'Where the root of that file system is mounted on this machine.',
  },
  load: () => import('./engine'),
};
