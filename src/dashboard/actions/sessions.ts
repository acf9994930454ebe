import { hasEnded, inCriticalSection, type Session } from '../../session/session';
import { type GateMode, isErrorState } from '../../session/states';
import { findSession } from '../../store/sessions';
import type { Workspace } from '../../store/workspace';
import { retryRows } from '../../supervisor/operations/campaign-control';
import { clearSessions } from '../../supervisor/operations/clear';
import { killSessions } from '../../supervisor/operations/kill';
import { release } from '../../supervisor/operations/release';
import { UserError } from '../../system/errors';
import { plural } from '../../system/text';
import type { Feed } from '../model/feed';
import { selectOrigins } from '../origins';
import { named, type Operator, type Plan } from './plan';

export interface SessionAction {
  verb: string;
  past: string;
  /** Ends the sentence "… is not" for a session that it passes over. */
  needs: string;
  suits(session: Session): boolean;
  warnings(sessions: readonly Session[], feed: Feed): (string | false)[];
  /** Returns the ids that it has changed. */
  apply(workspace: Workspace, operator: Operator, sessions: readonly Session[]): string[];
}

function idsOf(sessions: readonly Session[]): string[] {
  return sessions.map(({ id }) => id);
}

function ofThem(count: number, sessions: readonly Session[]): string {
  return sessions.length === 1 ? 'It is' : `${count} of them ${count === 1 ? 'is' : 'are'}`;
}

function downWarning(sessions: readonly Session[], consequence: string): string | false {
  const count = sessions.filter(inCriticalSection).length;
  return count > 0 && `${ofThem(count, sessions)} in a critical section: ${consequence}`;
}

function releasing(verb: string, command: string, mode: GateMode, warning: string): SessionAction {
  return {
    verb,
    past: 'Released',
    needs: mode,
    suits: ({ state }) => state === mode,
    warnings: (sessions, { locks }) => [
      warning,
      sessions.some(({ id }) => locks.all || locks.ids.has(id)) &&
        'A lock is set: jobs that honour it return to their gates.',
    ],
    apply: (workspace, { user, note }, sessions) => {
      note([command, ...idsOf(sessions)]);
      return release(
        workspace,
        sessions.map(({ id }) => ({ id, mode })),
        `by ${user}`,
      ).map(({ id }) => id);
    },
  };
}

export const CONTINUE = releasing('Continue', 'continue', 'waiting', 'This may start a downtime.');
export const WAKE = releasing('Wake', 'wakeup', 'delayed', 'This cuts the delay short, as before a cleanup.');

export const RESTART: SessionAction = {
  verb: 'Restart',
  past: 'Restarted',
  needs: 'in an error state',
  suits: ({ state }) => isErrorState(state),
  warnings: () => ['A job without a gate may start its downtime.'],
  apply: (workspace, { note, restart }, sessions) => {
    note(['restart', ...idsOf(sessions)]);
    return restart(workspace, idsOf(sessions));
  },
};

export const REQUEUE: SessionAction = {
  ...RESTART,
  verb: 'Requeue',
  past: 'Queued',
  warnings: () => ["They start again as their campaign's limits and windows allow."],
  apply: (workspace, { user, note }, sessions) => {
    const origins = [
      ...selectOrigins(workspace.db, 'id IN (SELECT value FROM json_each(?))', JSON.stringify(idsOf(sessions))),
    ];
    return [...new Set(origins.map(([, { campaign }]) => campaign))].flatMap((name) => {
      const ids = origins.filter(([, { campaign }]) => campaign === name).map(([id]) => id);
      note(['campaign', 'retry', name, ...ids]);
      return retryRows(workspace, user, name, ids);
    });
  },
};

export const KILL: SessionAction = {
  verb: 'Kill',
  past: 'Killing',
  needs: 'live or queued',
  suits: (session) => !hasEnded(session),
  warnings: (sessions) => [downWarning(sessions, 'the customer may stay down.')],
  apply: (workspace, { user, note }, sessions) => {
    note(['kill', ...idsOf(sessions)]);
    return killSessions(workspace, user, idsOf(sessions));
  },
};

export const CLEAR: SessionAction = {
  verb: 'Clear',
  past: 'Cleared',
  needs: 'in an error state',
  suits: ({ state }) => isErrorState(state),
  warnings: (sessions) => [
    'A cleared session counts as done, and "run" passes over it.',
    downWarning(sessions, 'the customer may still be down.'),
  ],
  apply: (workspace, { user, note }, sessions) => {
    for (const state of new Set(sessions.map((session) => session.state))) {
      note([`clear-${state}`, ...idsOf(sessions.filter((session) => session.state === state))]);
    }
    return clearSessions(workspace, user, idsOf(sessions));
  },
};

/** A text when there is nothing to do. `shown` are the sessions as the screen had them. */
export function planFor(action: SessionAction, shown: readonly Session[], feed: Feed): Plan | string {
  const sessions = shown.filter(action.suits);
  const passed = shown.length - sessions.length;
  if (sessions.length === 0) {
    const [only] = shown;
    return only && passed === 1
      ? `${only.id} is ${only.state}, not ${action.needs}.`
      : `No marked session is ${action.needs}.`;
  }
  const leftAlone = passed > 0 && `Left alone: ${plural(passed, 'marked session')} not ${action.needs}.`;
  const warnings = [...action.warnings(sessions, feed), leftAlone].filter((warning) => warning !== false);
  return {
    title: `${action.verb} ${plural(sessions.length, 'session')}`,
    question: { names: idsOf(sessions), warnings },
    carryOut: (workspace, operator) => {
      const same = sessions.filter((session) => isAsShown(action, session, findSession(workspace.db, session.id)));
      const changed = same.length > 0 ? action.apply(workspace, operator, same) : [];
      const done = new Set(changed);
      const missed = idsOf(sessions).filter((id) => !done.has(id));
      const why = same.length === changed.length ? 'changed meanwhile' : 'no flagfile, or changed meanwhile';
      const outcome = changed.length > 0 ? `${action.past} ${named(changed)}.` : '';
      if (missed.length > 0) throw new UserError(`${outcome} Left alone: ${named(missed)} (${why}).`.trim());
      return outcome;
    },
  };
}

/** A yes to one gate is none to the next, and a yes to one attempt none to its successor. */
function isAsShown(action: SessionAction, shown: Session, now: Session | undefined): boolean {
  if (!now || !action.suits(now) || (inCriticalSection(now) && !inCriticalSection(shown))) return false;
  if (action === KILL) return shown.state === 'queued' || now.attempt === shown.attempt;
  return now.attempt === shown.attempt && now.since === shown.since;
}
