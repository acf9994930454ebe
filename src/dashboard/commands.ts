import { hasEnded, isLive, type Session } from '../session/session';
import { openAttemptOf } from '../store/attempts';
import { campaignsFor, planLock, planPause } from './actions/holds';
import type { Plan } from './actions/plan';
import { CLEAR, CONTINUE, KILL, planFor, REQUEUE, RESTART, type SessionAction, WAKE } from './actions/sessions';
import { LogFile } from './model/log-file';
import { Pager } from './model/pager';
import { type Dashboard, PANE_SHARES } from './state';

/** One row of the key table, from which the help and the hints at the bottom come too. */
export interface Command {
  keys: readonly string[];
  help: string;
  /** Its word at the bottom, where it has a use for the sessions that it would apply to. */
  hint?: (targets: readonly Session[], dashboard: Dashboard) => string | false;
  run(dashboard: Dashboard): void;
}

export function carryOut(dashboard: Dashboard, plan: Plan): void {
  const { feed, operator } = dashboard;
  dashboard.mode = { kind: 'table' };
  if (operator.dryRun)
    return dashboard.say(`Dry run. Would ${plan.title.replace(/^./, (first) => first.toLowerCase())}.`);
  try {
    dashboard.say(plan.carryOut(feed.writable(), operator));
    if (plan.question) dashboard.table.marks.clear();
  } finally {
    dashboard.update(true);
  }
}

function propose(dashboard: Dashboard, plan: Plan | string): void {
  if (typeof plan === 'string') dashboard.complain(plan);
  else if (plan.question) dashboard.mode = { kind: 'confirm', plan };
  else carryOut(dashboard, plan);
}

function onTargets(plan: (sessions: readonly Session[], dashboard: Dashboard) => Plan | string): Command['run'] {
  return (dashboard) => {
    const { table } = dashboard;
    const sessions = table.targets().map(({ session }) => session);
    if (sessions.length > 0) propose(dashboard, plan(sessions, dashboard));
    else
      dashboard.complain(table.marks.size > 0 ? 'The filter hides every marked session.' : 'There is no session here.');
  };
}

function acting(key: string, action: SessionAction, help: string): Command {
  return {
    keys: [key],
    help,
    hint: (targets) => targets.some(action.suits) && action.verb.toLowerCase(),
    run: onTargets((sessions, { feed }) => planFor(action, sessions, feed)),
  };
}

function openLog(dashboard: Dashboard): void {
  const session = dashboard.table.selected?.session;
  if (!session) return;
  const log = LogFile.ofSession(dashboard.feed.workspace, session.id);
  if (log) dashboard.mode = { kind: 'log', pager: new Pager(session.id, log) };
  else dashboard.complain(`${session.id} is ${session.state} and has no log.`);
}

export function openSelected(dashboard: Dashboard): void {
  const id = dashboard.table.selected?.session.id;
  if (id !== undefined && openAttemptOf(dashboard.feed.workspace.db, id)) dashboard.shell.attach(id);
  else openLog(dashboard);
}

const ACTING: readonly Command[] = [
  {
    keys: ['Enter'],
    help: 'Attach; Ctrl-A d returns',
    hint: (_, { table: { selected } }) =>
      !!selected && (isLive(selected.session) ? 'attach' : hasEnded(selected.session) && 'log'),
    run: openSelected,
  },
  acting('c', CONTINUE, 'Continue a waiting session'),
  acting('w', WAKE, 'Wake a delayed session'),
  acting('r', RESTART, 'Restart after an error'),
  {
    keys: ['R'],
    help: 'Requeue in its campaign',
    run: onTargets((sessions, { feed }) =>
      sessions.every(({ id }) => feed.board.rows.get(id)?.campaign)
        ? planFor(REQUEUE, sessions, feed)
        : 'Only the rows of a campaign can be queued again; "r" restarts any.',
    ),
  },
  acting('C', CLEAR, 'Clear an error as done'),
  acting('K', KILL, 'Kill'),
  {
    keys: ['L'],
    help: 'Lock or unlock',
    hint: (targets, { feed }) => targets.length > 0 && targets.every(({ id }) => feed.locks.ids.has(id)) && 'unlock',
    run: onTargets((sessions, { feed }) =>
      planLock(
        feed,
        sessions.map(({ id }) => id),
      ),
    ),
  },
  {
    keys: ['A'],
    help: 'Lock or unlock all',
    hint: (_, { feed }) => feed.locks.all && 'unlock all',
    run: (dashboard) => propose(dashboard, planLock(dashboard.feed)),
  },
  {
    keys: ['p'],
    help: 'Pause or resume the campaign',
    hint: (_, { feed, table }) => {
      const campaigns = campaignsFor(feed, table.targets());
      return campaigns.length > 0 && (campaigns.some(({ state }) => state === 'running') ? 'pause' : 'resume');
    },
    run: (dashboard) => propose(dashboard, planPause(campaignsFor(dashboard.feed, dashboard.table.targets()))),
  },
];

const CHOOSING: readonly Command[] = [
  {
    keys: ['/'],
    help: 'Filter',
    hint: () => 'filter',
    run: (dashboard) => {
      dashboard.mode = { kind: 'filter', before: dashboard.table.filter };
    },
  },
  {
    keys: [' '],
    help: 'Mark, to act on several',
    hint: (targets) => targets.length > 0 && 'mark',
    run: ({ table }) => {
      if (table.selected) table.toggleMark(table.selected.session.id);
      table.move(1);
    },
  },
  { keys: ['a'], help: 'Mark all that are listed', run: ({ table }) => table.toggleAllMarks() },
  {
    keys: ['Esc'],
    help: 'Drop marks, then filter',
    hint: (_, { table }) => (table.marks.size > 0 ? 'unmark' : table.filter !== '' && 'show all'),
    run: ({ table }) => (table.marks.size > 0 ? table.marks.clear() : table.setFilter('')),
  },
  { keys: ['s'], help: 'Sort by the next column', hint: () => 'sort', run: ({ table }) => table.sortByNext() },
  { keys: ['S'], help: 'Reverse the order', run: ({ table }) => table.sortBy(table.order.key) },
];

const LOOKING: readonly Command[] = [
  {
    keys: ['l'],
    help: 'Log; / searches it',
    hint: (_, { table: { selected } }) => !!selected && isLive(selected.session) && 'log',
    run: openLog,
  },
  {
    keys: ['Tab'],
    help: 'Output or details',
    hint: (_, { pane, table }) => !!table.selected && (pane === 'output' ? 'details' : 'output'),
    run: (dashboard) => {
      dashboard.pane = dashboard.pane === 'output' ? 'details' : 'output';
      if (PANE_SHARES[dashboard.paneSize] === 0) dashboard.paneSize = 0;
    },
  },
  {
    keys: ['z'],
    help: 'Pane: small, large, none',
    run: (dashboard) => {
      dashboard.paneSize = (dashboard.paneSize + 1) % PANE_SHARES.length;
    },
  },
  {
    keys: ['?', 'F1'],
    help: 'This help',
    run: (dashboard) => {
      dashboard.mode = { kind: 'help' };
    },
  },
  { keys: ['q'], help: 'Quit; the jobs go on', run: ({ shell }) => shell.quit() },
];

export const COMMANDS: Readonly<Record<'Act' | 'Choose' | 'Look', readonly Command[]>> = {
  Act: ACTING,
  Choose: CHOOSING,
  Look: LOOKING,
};

export function commandFor(key: string): Command | undefined {
  return Object.values(COMMANDS)
    .flat()
    .find(({ keys }) => keys.includes(key));
}
