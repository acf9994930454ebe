import { hasEnded } from '../../session/session';
import { type ErrorState, isErrorState } from '../../session/states';
import { openAttemptOf, requestStop } from '../../store/attempts';
import { commitEvents } from '../../store/changes';
import { abandonLegacy } from '../../store/legacy/abandon';
import { noteForgotten } from '../../store/legacy/progress';
import { settleLogs } from '../../store/logs';
import type { Workspace } from '../../store/workspace';
import { UserError } from '../../system/errors';
import { findSupervisor, pokeSupervisor } from '../control';
import { needsSupervisor } from '../work';
import { requireSession } from './find';

/** Marks sessions done, all or none. Each must be in `state`, or without one in any error state. */
export function clearSessions(
  workspace: Workspace,
  user: string,
  names: readonly string[],
  state?: ErrorState,
): string[] {
  const { db } = workspace;
  return changeEnded(workspace, () =>
    [...new Set(names)].map((name) => {
      const found = requireSession(db, name);
      const session = state ? abandonLegacy(db, found) : found;
      if (session === found && (state ? session.state !== state : !isErrorState(session.state))) {
        throw new UserError(
          `"${session.id}" is ${session.state}, not ${state ?? 'in an error state'}. Nothing was cleared.`,
        );
      }
      requestStop(db, session.id);
      commitEvents(db, session, [{ kind: 'cleared', at: Date.now() }], `cleared by ${user}`);
      return session.id;
    }),
  );
}

/** Drops the records of ended sessions, all or none, so that `run` starts them again. Their logs stay. */
export function forgetSessions(workspace: Workspace, names: readonly string[]): string[] {
  const { db } = workspace;
  return changeEnded(workspace, () =>
    [...new Set(names)].map((name) => {
      const session = abandonLegacy(db, requireSession(db, name));
      if (!hasEnded(session) || openAttemptOf(db, session.id)) {
        const why = hasEnded(session) ? 'still has its terminal open' : `is ${session.state}`;
        throw new UserError(`"${session.id}" ${why}. Kill it first. Nothing was forgotten.`);
      }
      settleLogs(workspace);
      db.run('DELETE FROM sessions WHERE id = ?', session.id);
      noteForgotten(db, session.id, Date.now());
      return session.id;
    }),
  );
}

function changeEnded(workspace: Workspace, change: () => string[]): string[] {
  findSupervisor(workspace);
  const ids = workspace.db.write(change);
  settleLogs(workspace);
  if (needsSupervisor(workspace.db)) pokeSupervisor(workspace);
  return ids;
}
