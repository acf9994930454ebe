import { CONDITION } from '../../joblist/condition-words';
import type { ScreenerVerb } from '../screener-variables';

export const dashboardVerbs: readonly ScreenerVerb[] = [
  {
    name: 'top',
    usage: '[<filter>...]',
    summary: 'The live dashboard: watch, attach, continue, restart, kill',
    details:
      '"?" shows its keys. A filter is words, or conditions such as site=east. With --dry-run it changes nothing.',
    arity: [0, Infinity],
    claims: (word) => CONDITION.test(word),
    load: () => import('../verbs/top'),
  },
  {
    name: 'report',
    usage: '',
    summary: 'Outcome, attempts, durations and downtime of every session, as HTML, CSV or JSON',
    details: 'The HTML is one file that needs nothing else.',
    flags: {
      format: { value: 'html|csv|json', help: 'By default as the name of --output ends, else html' },
      campaign: { value: '<name>', help: 'Only the sessions of this campaign' },
      output: { value: '<file>', help: 'Write this file instead of stdout' },
      json: { help: 'The same as --format=json' },
    },
    arity: [0, 0],
    skipsLateVariables: true,
    load: () => import('../verbs/report'),
  },
  {
    name: 'metrics',
    usage: '',
    summary: "Prometheus text, for the node exporter's textfile collector",
    flags: { output: { value: '<file>', help: 'Replace this file in one step, so that no scrape reads half of it' } },
    arity: [0, 0],
    skipsLateVariables: true,
    load: () => import('../verbs/metrics'),
  },
];
