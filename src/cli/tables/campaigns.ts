import type { ScreenerVerb } from '../screener-variables';
import { conditionsHelp, listOptions } from './list-options';

/** The options that make a campaign's rules, for `queue` and `campaign set`. */
export const ruleFlags = {
  parallel: { value: '<n>', help: 'At most n rows at once' },
  limit: { value: '<column>:<n>', help: 'At most n rows at once for each value of the column; may be repeated' },
  rate: { value: '<n>/min', help: 'At most n starts a minute, evenly spaced; also /s, /h and /d' },
  window: { value: '<when>', help: "Start rows only then, such as 'Mon-Fri 22:00-05:00; Sat,Sun'" },
  'cutover-window': { value: '<when>', help: "Turn every row's gate on, and open the gates only then" },
  cutovers: { value: '<n>', help: "Turn every row's gate on, and let at most n cut over at once" },
  timezone: { value: '<zone>', help: 'The zone of both windows, such as Europe/Berlin (default: yours)' },
  retries: { value: '<n>', help: 'Try a failed or timeouted row again, up to n times' },
  backoff: { value: '<duration>', help: 'The pause before the first retry; it doubles each time (default 5s)' },
  halt: { value: '<n>|<n>%', help: 'Halt after so many failures; any critical row halts too' },
  canary: { value: '<n>', help: 'Run n rows first, and go on only when they are done' },
  class: { value: '<column>', help: 'Divide the slots of --parallel among the values of this column' },
  share: { value: '<value>:<r>/<w>/<l>', help: "A class's reservation, weight and limit; may be repeated" },
} as const;

export const campaignVerbs: readonly ScreenerVerb[] = [
  {
    name: 'queue',
    ...listOptions,
    summary: 'Hand over the selected rows, to start as limits and windows allow',
    details:
      `${conditionsHelp}\n\nA "priority" column puts higher numbers first. An "after" column names ids that must be ` +
      'done first. The same call with an edited list adds only its new ids. "status <id>" says why a row waits.',
    flags: {
      name: { value: '<name>', help: "The campaign's name (default: the file's, without .csv)" },
      ...ruleFlags,
      ...listOptions.flags,
      estimate: {
        value: '<duration>|<column>',
        help: 'With --dry-run: predict the waves and the end, if each row takes so long',
      },
      json: { help: 'Print the new rows as an array of { id, command, columns }, or the prediction' },
    },
    load: () => import('../verbs/queue'),
  },
  {
    name: 'campaign',
    usage: 'list | show|pause|resume|set|cancel <name> | retry <name> [<id>...]',
    summary: 'Watch and steer what was queued',
    details: [
      '  list     every campaign, a line each',
      '  show     its counts, rate, time left and rules',
      '  pause    start no row and open no gate; rows under way go on',
      '  resume   end a pause, or reset the breaker',
      '  set      change rules with the options below; "none" takes one away',
      '  cancel   take the queued rows away; rows under way go on',
      '  retry    queue its failed and timeouted rows again, or the named ones',
    ].join('\n'),
    flags: { ...ruleFlags, json: { help: 'Print JSON' } },
    arity: [0, Infinity],
    skipsLateVariables: true,
    load: () => import('../verbs/campaign'),
  },
];
