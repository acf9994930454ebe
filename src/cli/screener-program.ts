import type { Program } from './program/verb';
import { type ScreenerTable, screenerVariables } from './screener-variables';
import { campaignVerbs } from './tables/campaigns';
import { dashboardVerbs } from './tables/dashboard';
import { runVerb } from './tables/lists';
import { notifyVerbs } from './tables/notify';
import { gateVerbs, lookingVerbs, startingVerbs, terminalVerbs, upkeepVerbs } from './tables/sessions';

export const screenerProgram: Program<ScreenerTable> = {
  name: 'screener',
  summary: 'Runs many jobs at once, each in a terminal that you can attach to, and holds them at gates.',
  variables: screenerVariables,
  lateVariables: async (early, names) => (await import('./late-variables')).lateVariables(early, names),
  verbs: {
    'Start and stop': [runVerb, ...startingVerbs],
    Campaigns: campaignVerbs,
    Gates: gateVerbs,
    Look: [...dashboardVerbs, ...lookingVerbs],
    Terminals: terminalVerbs,
    Notifications: notifyVerbs,
    Upkeep: [...upkeepVerbs],
  },
  manual: {
    'Exit status': '0: success. 1: the operation failed or was refused. 2: wrong usage or unusable input.',
  },
  usageStatus: 2,
};
