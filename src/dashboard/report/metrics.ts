import { readLocks } from '../../session/locks';
import { inCriticalSection, type Session } from '../../session/session';
import { END_STATES, GATE_MODES, STATES } from '../../session/states';
import { type CampaignOverview, campaignOverviews } from '../../store/campaigns/overview';
import { countUndelivered } from '../../store/outbox';
import { countByState, selectSessions } from '../../store/sessions';
import type { Workspace } from '../../store/workspace';
import { findSupervisor } from '../../supervisor/control';
import { criticalTimeOf } from '../figures';
import { inSnapshot } from '../snapshot';
import { endedAttempts, type Measures, measuresOf, sortedDowntimes, totalBytes } from './measures';

type Labels = Readonly<Record<string, string>>;
type Sample = readonly [value: number, labels?: Labels, suffix?: string];

interface Family {
  name: string;
  help: string;
  type: 'gauge' | 'histogram';
  samples: readonly Sample[];
}

const DOWNTIME_BOUNDS = [1, 2, 5, 10, 30, 60, 120, 300, 900, 3600];

function gauge(name: string, help: string, samples: number | readonly Sample[]): Family {
  return { name, help, type: 'gauge', samples: typeof samples === 'number' ? [[samples]] : samples };
}

function longest(milliseconds: readonly number[]): number {
  return milliseconds.reduce((max, each) => Math.max(max, each), 0) / 1000;
}

/** Alerts rely on these names and labels: add to them, and never change one. No label holds a session's id. */
function families(workspace: Workspace, heldUp: boolean, now: number): Family[] {
  const { db, logdir } = workspace;
  const totals = countByState(db);
  const begun = selectSessions(db, "state != 'queued' OR attempt > 0");
  const ended = endedAttempts(db, '1');
  const measured = (sessions: readonly Session[]): Measures[] =>
    sessions.map((session) => measuresOf(session, ended.get(session.id) ?? [], now));
  const settled = measured(begun.filter((session) => !inCriticalSection(session)));
  const down = begun.filter(inCriticalSection);
  const campaigns = campaignOverviews(db, now);
  const perCampaign = (name: string, help: string, value: (campaign: CampaignOverview) => number | null): Family =>
    gauge(
      `campaign_${name}`,
      help,
      campaigns.filter((each) => value(each) !== null).map((each) => [value(each) ?? 0, { campaign: each.name }]),
    );
  const locks = readLocks(logdir);
  const attempts = new Map(db.tuples<[string, number]>('SELECT state, count(*) FROM attempts GROUP BY state'));
  // A downtime that still grows would move between buckets.
  const downtimes = sortedDowntimes(settled);
  const waits = (mode: string): number[] => begun.filter(({ state }) => state === mode).map(({ since }) => now - since);
  return [
    gauge(
      'sessions',
      'Sessions by state.',
      STATES.map((state) => [totals.get(state) ?? 0, { state }]),
    ),
    gauge('sessions_down', 'Sessions that are in a critical section, or ended in one.', down.length),
    gauge(
      'longest_open_downtime_seconds',
      'The longest critical time of those sessions.',
      longest(down.map((each) => criticalTimeOf(each, now))),
    ),
    gauge(
      'longest_wait_seconds',
      'The longest that a session has been at its gate.',
      GATE_MODES.map((state) => [longest(waits(state)), { state }]),
    ),
    gauge(
      'attempts',
      'Ended attempts by outcome.',
      END_STATES.map((state) => [attempts.get(state) ?? 0, { state }]),
    ),
    {
      name: 'downtime_seconds',
      help: 'The downtime of each session that is up again.',
      type: 'histogram',
      samples: [
        ...DOWNTIME_BOUNDS.map(
          (bound): Sample => [downtimes.filter((seconds) => seconds <= bound).length, { le: `${bound}` }, '_bucket'],
        ),
        [downtimes.length, { le: '+Inf' }, '_bucket'],
        [Number(downtimes.reduce((sum, seconds) => sum + seconds, 0).toFixed(3)), {}, '_sum'],
        [downtimes.length, {}, '_count'],
      ],
    },
    gauge(
      'campaign_sessions',
      'The rows of each campaign by state.',
      campaigns.flatMap(({ name, counts }) =>
        STATES.map((state): Sample => [counts[state], { campaign: name, state }]),
      ),
    ),
    perCampaign('paused', '1 while an operator has paused it.', ({ state }) => Number(state === 'paused')),
    perCampaign('halted', '1 while its breaker has tripped.', ({ state }) => Number(state === 'halted')),
    perCampaign(
      'left_seconds',
      'The estimated time to its end, where there is an estimate.',
      ({ secondsLeft }) => secondsLeft,
    ),
    gauge('moved_bytes', 'The bytes that the jobs have reported.', totalBytes([...settled, ...measured(down)])),
    gauge('locked', '1 while the lock on all sessions is set.', Number(locks.all)),
    gauge('locked_sessions', 'Ids with a lock of their own.', locks.ids.size),
    gauge(
      'undelivered_notifications',
      'Notifications that have failed and not got through since.',
      countUndelivered(db),
    ),
    gauge(
      'supervisor_running',
      '1 while a supervisor runs. It leaves when it has no work.',
      Number(findSupervisor(workspace) !== undefined),
    ),
    gauge('held_up', '1 while something, such as a full disk, stands in the way of work.', Number(heldUp)),
  ];
}

/** Prometheus' text format. Every sample names its logdir, so that several can share a collector. */
export function metricsText(workspace: Workspace, heldUp: boolean, now: number): string {
  const quoted = (text: string): string => `"${text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  const lines = inSnapshot(workspace.db, () => families(workspace, heldUp, now)).flatMap(
    ({ name, help, type, samples }) => [
      `# HELP screener_${name} ${help}`,
      `# TYPE screener_${name} ${type}`,
      ...samples.map(([value, labels, suffix = '']) => {
        const pairs = Object.entries({ logdir: workspace.logdir, ...labels }).map(
          ([label, text]) => `${label}=${quoted(text)}`,
        );
        return `screener_${name}${suffix}{${pairs.join(',')}} ${value}`;
      }),
    ],
  );
  return `${lines.join('\n')}\n`;
}
