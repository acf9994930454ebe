import { directorySiteSettings, directoryVariables } from '../directory/variables';
import type { EngineDefinition } from '../engine';
import { sshSiteSettings, sshVariables } from '../ssh/variables';

const variables = { ...directoryVariables, ...sshVariables };
export type RsyncVariables = typeof variables;

export const rsyncEngine: EngineDefinition<RsyncVariables> = {
  name: 'rsync',
  summary: 'Copies a directory to, from or between other hosts, with rsync over ssh.',
  abilities: ['failback', 'force', 'resync'],
  variables,
  siteSettings: { ...directorySiteSettings, ...sshSiteSettings },
  load: () => import('./engine'),
};
