import { directorySiteSettings, directoryVariables } from '../directory/variables';
import type { EngineDefinition } from '../engine';

export const localEngine: EngineDefinition<typeof directoryVariables> = {
  name: 'local',
  summary: 'Copies a directory to another place on this machine.',
  abilities: ['failback', 'force', 'resync'],
  variables: directoryVariables,
  siteSettings: directorySiteSettings,
  load: () => import('./engine'),
};
