import { isEndState, type State } from '../../session/states';
import { areStranded } from '../../store/campaigns/stranded';
import { catchUpOnLegacy } from '../../store/legacy/catch-up';
import type { Workspace } from '../../store/workspace';
import { pollUntil } from '../../system/time';
import { ensureSupervisor } from '../control';
import { needsSupervisor } from '../work';

/** `undefined` for a session that has been forgotten. */
export type States = Map<string, State | undefined>;

/**
 * Waits until all have ended and their logs are in place, or the time is up. Returns their states then.
 * With `giveUp` it also returns once all that are left are rows that a failure keeps in their queue.
 */
export async function untilEnded(
  workspace: Workspace,
  ids: readonly string[],
  milliseconds: number,
  onProgress?: (states: States) => void,
  giveUp = false,
): Promise<States> {
  const { db } = workspace;
  const states: States = new Map(ids.map((id) => [id, undefined]));
  const sql = `SELECT value, state, log_goal IS NOT NULL FROM json_each(?) LEFT JOIN sessions ON sessions.id = value`;
  /** Returns those of `some` that are not over yet. */
  const look = (some: readonly string[]): string[] =>
    db.tuples<[string, State | null, number]>(sql, JSON.stringify(some)).flatMap(([id, state, unsettled]) => {
      states.set(id, state ?? undefined);
      return state !== null && (unsettled || !isEndState(state)) ? id : [];
    });

  const isOver = (some: readonly string[]): boolean => some.length === 0 || (giveUp && areStranded(db, some));

  let left = ids;
  let version = -1;
  const allOver = (): boolean => {
    if (catchUpOnLegacy(workspace) || version !== db.dataVersion()) {
      version = db.dataVersion();
      left = look(left);
      // One that had ended may have been restarted meanwhile.
      if (isOver(left)) left = look(ids);
      if (isOver(left)) left = [];
      onProgress?.(states);
    }
    if (left.length > 0 && needsSupervisor(db)) ensureSupervisor(workspace);
    return left.length === 0;
  };
  await pollUntil(allOver, milliseconds, Math.min(25 + ids.length / 20, 1000));
  return states;
}
