import { ERROR_STATES, STATES } from '../../session/states';
import type { ScreenerVerb } from '../screener-variables';

const json = { json: { help: 'Print JSON' } };
const ANY = Infinity;
const ONE_ID = { usage: '<id>', arity: [1, 1], skipsLateVariables: true } as const;
const NOTHING = { usage: '', arity: [0, 0], skipsLateVariables: true } as const;

export const startingVerbs: readonly ScreenerVerb[] = [
  {
    name: 'start',
    usage: '<id> [<command>... | -- <argv>...]',
    summary: 'Start one session',
    details:
      'The words are joined with spaces and given to bash, as ssh does. After "--" each word stays as it is. ' +
      'Without a command the session is an interactive bash. Options go before the id.',
    arity: [1, ANY],
    verbatimAfter: 1,
    load: () => import('../verbs/start'),
  },
  {
    name: 'restart',
    usage: '<id>... | --all',
    summary: 'Run sessions in an error state again',
    details: 'They keep their command, title, directory and options, and get your environment.',
    flags: { all: { help: 'Every failed or timeouted session, but for killed or cancelled rows of campaigns' } },
    arity: [0, ANY],
    load: () => import('../verbs/restart'),
  },
  {
    name: 'kill',
    usage: '<id>...',
    summary: 'End sessions with all their processes: TERM, then KILL',
    arity: [1, ANY],
    skipsLateVariables: true,
    load: () => import('../verbs/kill'),
  },
  {
    name: 'wait',
    usage: '[<id>...]',
    summary: 'Block until sessions have ended; 0 only if all are done',
    details: 'Without an id it waits for all that are live or queued.',
    flags: { timeout: { value: '<seconds>', help: 'Give up after this time, with exit code 1' } },
    arity: [0, ANY],
    skipsLateVariables: true,
    load: () => import('../verbs/wait'),
  },
];

function releaseVerb(name: string, summary: string, aliases: string[] = []): ScreenerVerb {
  return {
    name,
    aliases,
    usage: '[<id>... | <n>]',
    summary,
    details: 'All of them, the named ones, or the n that have waited longest.',
    flags: { count: { value: '<n>', help: 'The n that have waited longest, even where ids are numbers' } },
    arity: [0, ANY],
    skipsLateVariables: true,
    load: () => import('../verbs/release'),
  };
}

const lock = { usage: '[<id>]', arity: [0, 1], skipsLateVariables: true, load: () => import('../verbs/lock') } as const;

export const gateVerbs: readonly ScreenerVerb[] = [
  releaseVerb('continue', 'Release waiting sessions', ['continue-waiting']),
  releaseVerb('wakeup', 'Release delayed sessions', ['continue-delayed']),
  releaseVerb('up', 'Release waiting and delayed sessions'),
  releaseVerb('auto', 'Like up, but one at a time, attaching to each'),
  { name: 'lock', summary: 'Hold every gate, cut-over and admission, or those of one id', ...lock },
  { name: 'unlock', summary: 'Remove that lock', ...lock },
];

const list = { ...NOTHING, flags: json, load: () => import('../verbs/list') };

export const lookingVerbs: readonly ScreenerVerb[] = [
  { name: 'list', summary: 'All sessions by state, oldest first', ...list },
  ...STATES.map((state) => ({ name: `list-${state}`, summary: `The ${state} sessions`, ...list })),
  { name: 'list-archive', summary: 'The sessions whose logs were purged', ...list },
  {
    name: 'status',
    ...ONE_ID,
    summary: 'One session, or those whose ids match a regex',
    flags: json,
    load: () => import('../verbs/status'),
  },
  {
    name: 'history',
    ...ONE_ID,
    summary: 'All that happened to a session',
    flags: json,
    load: () => import('../verbs/history'),
  },
  { name: 'show', ...ONE_ID, summary: 'Print a log', load: () => import('../verbs/show') },
  { name: 'less', ...ONE_ID, summary: 'Read a log in the pager', load: () => import('../verbs/less') },
  {
    name: 'follow',
    ...ONE_ID,
    summary: 'Print a log as it grows, until the session ends',
    load: () => import('../verbs/follow'),
  },
];

const attach = {
  ...ONE_ID,
  details: 'Ctrl-A d detaches; Ctrl-A a sends Ctrl-A.',
  load: () => import('../verbs/attach'),
};

export const terminalVerbs: readonly ScreenerVerb[] = [
  { name: 'attach', summary: "Join a session's terminal, beside whoever is there", ...attach },
  { name: 'resume', summary: "Join a session's terminal, unless someone is there", ...attach },
  {
    name: 'list-screens',
    ...NOTHING,
    summary: 'The open terminals: pid, id, attached or not',
    flags: json,
    load: () => import('../verbs/list-screens'),
  },
];

const ids = { usage: '<id>...', arity: [1, ANY], skipsLateVariables: true } as const;

export const upkeepVerbs: readonly ScreenerVerb[] = [
  ...ERROR_STATES.map((state) => ({
    name: `clear-${state}`,
    summary: `Mark ${state} sessions as done`,
    ...ids,
    load: () => import('../verbs/clear'),
  })),
  {
    name: 'forget',
    summary: 'Drop the record of ended sessions, so that run starts them again',
    ...ids,
    load: () => import('../verbs/forget'),
  },
  {
    name: 'purge',
    usage: '[<days>] [<folder>]',
    summary: 'Archive or delete the old logs of done sessions',
    details: 'The records stay, so run repeats nothing. With a folder it purges the *.log files under that folder.',
    arity: [0, 2],
    skipsLateVariables: true,
    load: () => import('../verbs/purge'),
  },
  {
    name: 'cron',
    usage: '',
    arity: [0, 0],
    summary: 'Find lost and hanging sessions, purge, and send pending mail, silently',
    load: () => import('../verbs/cron'),
  },
  {
    name: 'supervisor',
    usage: 'status | stop | run',
    summary: 'The process that watches the jobs',
    details:
      'It starts on demand and leaves when nothing is live, queued or unsent. "stop" leaves jobs running. ' +
      '"run" stays in the foreground, for systemd, and also does the work of cron.',
    flags: json,
    arity: [1, 1],
    load: () => import('../verbs/supervisor'),
  },
  {
    name: 'doctor',
    ...NOTHING,
    summary: 'Check limits, tools and the database, and say how to mend them',
    flags: { ...json, sessions: { value: '<n>', help: 'Check for room for this many more sessions (default 100)' } },
    load: () => import('../verbs/doctor'),
  },
];
