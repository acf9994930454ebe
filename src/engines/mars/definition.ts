import type { EngineDefinition } from '../engine';
import { sshSiteSettings } from '../ssh/variables';
import { type MarsTable, marsVariables } from './variables';

export const marsEngine: EngineDefinition<MarsTable> = {
  name: 'mars',
  summary: 'MARS block replication, through marsadm over ssh.',
  abilities: ['failback', 'force', 'resync'],
  variables: marsVariables,
  siteSettings: { ...sshSiteSettings, device_dir: 'The folder of the block devices named after their resources.' },
  load: () => import('./engine'),
};
