import type { Config } from '../config/load';
import { asCount, asFlag, asNumber, asPath, asText, type Values, type VariableTable } from '../config/variable';
import { builtInEngines } from '../engines/registry';
import { asSites } from './sites';

function asSeconds(text: string): number {
  if (!/^\d{1,9}(\.\d+)?$/.test(text) || Number(text) === 0) throw new Error('a number of seconds above 0');
  return Number(text);
}

const playbookVariables = {
  source: { help: 'Where the resource is now: a path, host:path or site.', default: '', parse: asText },
  engine: {
    help: 'The replication engine, or the name or path of an engine plugin. By default the sites or paths tell.',
    default: '',
    parse: asText,
  },
  sites: { help: 'Named sites, one a line: the name, then key=value words.', default: '', parse: asSites },
  stop_cmd: { help: 'Shell command that stops the workload on $site.', default: '', parse: asText },
  start_cmd: { help: 'Shell command that starts the workload on $site.', default: '', parse: asText },
  health_cmd: { help: 'Shell command that succeeds when the workload on $site is well.', default: '', parse: asText },
  cleanup: { help: 'Let migrate remove the old copy at the end.', default: '0', parse: asFlag, explicit: true },
  force: {
    help: 'Let failover or failback go on without the side that has gone, losing writes.',
    default: '0',
    parse: asFlag,
    explicit: true,
  },
  enable_startup_waiting: { help: 'Wait at a gate before the first step.', default: '0', parse: asFlag },
  enable_migrate_waiting: { help: 'Wait at a gate before the cut-over.', default: '0', parse: asFlag },
  enable_cleanup_delayed: { help: 'Wait wait_before_cleanup minutes before the cleanup.', default: '0', parse: asFlag },
  wait_before_cleanup: { help: 'Minutes from the cut-over to the delayed cleanup.', default: '180', parse: asNumber },
  max_downtime: {
    help: 'Seconds. No cut-over begins while it is expected to take longer; 0 is no limit.',
    default: '0',
    parse: asNumber,
  },
  release_timeout: {
    help: 'Seconds that the target has to catch up again after a release, before the job returns to the gate.',
    default: '60',
    parse: asNumber,
  },
  command_timeout: {
    help: "Seconds that one of an engine's short commands may take.",
    default: '120',
    parse: asSeconds,
  },
  wait_timeout: { help: 'Seconds that an engine waits for a change of state.', default: '600', parse: asSeconds },
  hook_timeout: { help: 'Seconds that a stop, start or health hook may take.', default: '600', parse: asSeconds },
  health_retries: { help: 'How often health_cmd is tried again, a second apart.', default: '0', parse: asCount },
  stall_timeout: { help: 'Seconds that a step may go without any progress.', default: '3600', parse: asSeconds },
  sync_timeout: { help: 'Seconds that the target may take to catch up.', default: '604800', parse: asSeconds },
  retries: { help: 'How often a step is tried again after a dropped connection.', default: '5', parse: asCount },
  poll_interval: {
    help: 'The longest pause, in seconds, between two looks at a state.',
    default: '2',
    parse: asSeconds,
  },
  gate_sync_interval: {
    help: 'Seconds between rounds of replication while a gate is shut.',
    default: '60',
    parse: asSeconds,
  },
  football_logdir: { help: 'The folder of the journals.', default: '~/football-logs', parse: asPath },
  screener_logdir: {
    help: "Screener's folder, for flagfiles and locks.",
    default: '~/screener-logs',
    parse: asPath,
    aliases: ['logdir'],
  },
  screener: { help: 'Hand the command over to a screener session.', default: '0', parse: asFlag },
  dry_run: { help: 'Print the commands, and change nothing.', default: '0', parse: asFlag },
  verbose: { help: 'Print the commands that only read, too.', default: '0', parse: asFlag },
  debug: { help: 'Print the stack of an unexpected error.', default: '0', parse: asFlag },
} as const satisfies VariableTable;

export type FootballTable = typeof playbookVariables;
export type FootballConfig = Config<FootballTable>;
export type FootballValues = Values<FootballTable>;

/** The engines' variables are in it too, but only their own tables know their types. */
export const footballVariables: FootballTable = Object.assign(
  {},
  playbookVariables,
  ...builtInEngines.map(({ variables }) => variables),
);
