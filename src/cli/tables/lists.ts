import type { ScreenerVerb } from '../screener-variables';
import { conditionsHelp, listOptions } from './list-options';

export const runVerb: ScreenerVerb = {
  name: 'run',
  ...listOptions,
  summary: 'Start the selected rows of a job list',
  details:
    `${conditionsHelp}\n\nThe whole list is checked before any row starts. An id that is live, queued, done or in ` +
    'an error state is skipped, so the same call can be repeated. --dry-run shows what would start.',
  flags: {
    ...listOptions.flags,
    check: { help: "Run football's read-only preflight for the selected rows, and start nothing" },
    json: { help: 'Print the rows that start, or would, as an array of { id, command, columns }' },
  },
  load: () => import('../verbs/run'),
};
