import { foreignHost } from '../../store/host';
import type { Workspace } from '../../store/workspace';
import { explainError } from '../../system/limits';
import { pollUntil } from '../../system/time';
import { catchUp, findSupervisor, supervisorProblem } from '../control';
import { needsSupervisor } from '../work';

const SETTLE_MILLISECONDS = 500;

/**
 * Makes the database tell the truth before it is read: with no supervisor, jobs may have ended unseen.
 * Returns what stands in the way of work, if anything does.
 */
export async function refresh(workspace: Workspace): Promise<string | undefined> {
  const { db } = workspace;
  if (!needsSupervisor(db) || foreignHost(workspace)) return undefined;
  try {
    if (!findSupervisor(workspace)) await catchUp(workspace);
  } catch (error) {
    return `States may be out of date: ${explainError(error)}`;
  }
  return supervisorProblem(workspace);
}

/** A log moves a moment after its session's state, and scripts open it as soon as they see the state. */
export async function untilLogsSettled({ db }: Workspace): Promise<void> {
  const moving = (): string[] =>
    db.tuples<[string]>("SELECT id FROM sessions WHERE log_goal != 'running'").map(([id]) => id);
  let left = moving();
  if (left.length === 0) return;
  await pollUntil(() => {
    const still = new Set(moving());
    left = left.filter((id) => still.has(id));
    return left.length === 0;
  }, SETTLE_MILLISECONDS);
}
