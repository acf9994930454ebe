import type { GoalVerb } from '../../migration/goal';
import type { FootballTable } from '../../migration/variables';
import type { Verb } from '../program/verb';

type FootballVerb = Verb<FootballTable>;

const ROUTE = '<resource> <target> --source=<source>';
/** The journal knows the sites of a migration that has begun. */
const KNOWN_ROUTE = '<resource> [<target> --source=<source>]';
const json = { help: 'Print JSON.' };

function changing(name: GoalVerb, usage: string, summary: string, more: Partial<FootballVerb> = {}): FootballVerb {
  return { name, usage, summary, arity: [1, 2], load: () => import('./change'), ...more };
}

export const footballVerbs: Readonly<Record<string, readonly FootballVerb[]>> = {
  Migrating: [
    changing('migrate', ROUTE, 'Replicate, cut over, and with --cleanup remove the old copy.', {
      details: 'After an interruption or a failure, the same command carries on.',
    }),
    {
      name: 'check',
      usage: ROUTE,
      summary: 'Run the preflight, which changes nothing.',
      flags: { for: { help: 'The verb to check for; migrate by default.', value: '<verb>' }, json },
      arity: [1, 2],
      load: () => import('./check'),
    },
    {
      name: 'status',
      usage: KNOWN_ROUTE,
      summary: 'Show the roles, the lag and how far the migration has come.',
      flags: { json },
      arity: [1, 2],
      load: () => import('./status'),
    },
    {
      name: 'forget',
      usage: '<resource>',
      summary: 'Set the journal aside, leaving the data and any replication as they are.',
      details: 'In the middle of a cut-over it needs --force.',
      arity: [1, 1],
      load: () => import('./forget'),
    },
  ],
  'Step by step': [
    changing('migrate_prepare', ROUTE, 'Start replication.'),
    changing('migrate_wait', KNOWN_ROUTE, 'Wait until the target has nearly caught up.'),
    changing('migrate_finish', KNOWN_ROUTE, 'Cut over: stop, last sync, verify, switch, start, health.'),
    changing('migrate_cleanup', KNOWN_ROUTE, 'Remove the old copy, once the new one has proved itself again.'),
  ],
  'Standby copies': [
    changing('replicate', ROUTE, 'Bring the target up to date, and leave replication in place.'),
    changing('failover', KNOWN_ROUTE, 'Switch to the target; with --force also when the source is gone.'),
    changing('failback', KNOWN_ROUTE, 'Switch back to the source.'),
    changing('resync', KNOWN_ROUTE, 'Discard the copy that does not serve, and rebuild it from the one that does.', {
      flags: { discard: { help: 'The side to lose, where no journal tells.', value: '<site>' } },
    }),
  ],
  Sites: [
    {
      name: 'setup',
      usage: '<source-site> <target-site>',
      summary: 'Make two sites ready to replicate to each other.',
      arity: [2, 2],
      load: () => import('./setup'),
    },
    {
      name: 'provider',
      usage: 'onboard|config|resize|offboard <site> [<capacity>]',
      summary: "Get capacity from a site's storage provider, fetch its connection details, change it or give it back.",
      details: 'offboard makes the provider delete the storage. The site names its provider in the variable sites.',
      arity: [2, 3],
      load: () => import('./provider'),
    },
    {
      name: 'qos',
      usage: '<site> [<profile> | --restore]',
      summary: "Show or switch a Ceph cluster's mClock profile for a migration window.",
      details: 'The profiles are high_client_ops, balanced, high_recovery_ops and custom.',
      flags: { restore: { help: 'Put back the profile that was there before the first switch.' } },
      arity: [1, 2],
      load: () => import('./qos'),
    },
  ],
};
