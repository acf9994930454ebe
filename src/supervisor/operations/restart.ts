import { isErrorState } from '../../session/states';
import { type Context, readContext, storeContext } from '../../store/contexts';
import type { Database } from '../../store/database';
import { readOrigin, type StoredSession } from '../../store/sessions';
import type { Workspace } from '../../store/workspace';
import { UserError } from '../../system/errors';
import { claimStart } from './campaign-restart';
import { requireSession } from './find';
import { admit, type Caller, changeAndPoke, enqueue } from './start';

/**
 * Runs failed sessions again, all or none, with the same command, title, directory and options, in the
 * caller's environment. `keptVariables` carry over from the old environment where the caller has none.
 * A campaign's row stays queued while its rules have no room for it.
 */
export function restartSessions(
  workspace: Workspace,
  caller: Caller,
  pick: () => readonly string[],
  keptVariables: readonly string[],
): string[] {
  const { db } = workspace;
  const check = (): StoredSession[] => [...new Set(pick())].map((name) => restartable(db, name));
  if (check().length === 0) return [];
  return changeAndPoke(workspace, () => {
    const contextIds = new Map<number | null, number>();
    const now = Date.now();
    return check().map(({ id, title, command, state, contextId: old }) => {
      const contextId =
        contextIds.get(old) ??
        storeContext(db, old === null ? caller.context : merge(readContext(db, old), caller.context, keptVariables));
      contextIds.set(old, contextId);
      const job = { id, title, command, ...readOrigin(db, id) };
      const session = enqueue(db, job, contextId, now, `restarted by ${caller.user}`);
      if (claimStart(workspace, id, state, now)) admit(db, session, now);
      return id;
    });
  });
}

export function restartable(db: Database, name: string): StoredSession {
  const session = requireSession(db, name);
  if (!isErrorState(session.state)) {
    throw new UserError(`"${session.id}" is ${session.state}. Only a session in an error state can be restarted.`);
  }
  if (session.contextId === null && session.command === '') {
    throw new UserError(`The log of "${session.id}" does not name its command. Use "screener start".`);
  }
  return session;
}

function merge(old: Context, fresh: Context, keptVariables: readonly string[]): Context {
  const only = (record: Context['env'], names: readonly string[]): Context['env'] =>
    Object.fromEntries(Object.entries(record).filter(([name]) => names.includes(name)));
  const keptOptions = old.options.filter((name) => !fresh.options.includes(name) && name !== 'user_name');
  return {
    cwd: old.cwd,
    umask: old.umask,
    env: { ...only(old.env, keptVariables), ...fresh.env },
    settings: { ...fresh.settings, ...only(old.settings, keptOptions) },
    options: [...fresh.options, ...keptOptions],
  };
}
