import { postState } from '../../notify/post';
import { idProblem } from '../../session/id';
import { BLANK_DISPLAY, hasEnded, type Session } from '../../session/session';
import { hasAttemptUnderWay, requestStop } from '../../store/attempts';
import { commitEvents } from '../../store/changes';
import { type Context, storeContext } from '../../store/contexts';
import type { Database } from '../../store/database';
import { addHistory } from '../../store/history';
import { claimHost, refuseForeignHost } from '../../store/host';
import { findSession, type Origin, saveOrigin, saveSession } from '../../store/sessions';
import type { Workspace } from '../../store/workspace';
import { UsageError, UserError } from '../../system/errors';
import { plural } from '../../system/text';
import { pollUntil } from '../../system/time';
import { ensureSupervisor, pokeSupervisor, supervisorLog, supervisorProblem } from '../control';

/** Linux takes no longer argument, and bash gets the command as one. */
const MAX_COMMAND_BYTES = 128 * 1024 - 1;
const PROBLEM_MILLISECONDS = 3000;
const STUCK_MILLISECONDS = 30_000;

export interface NewJob extends Origin {
  id: string;
  title: string;
  /** For bash; empty for an interactive one. */
  command: string;
}

/** Who asks for a change, and what their jobs get. */
export interface Caller {
  user: string;
  context: Context;
}

/**
 * Starts the jobs that `pick` returns, all or none. `pick` runs under the write lock, so what it reads
 * from the database still holds when they start. Follow it with `untilStarted`.
 */
export function startJobs(workspace: Workspace, caller: Caller, pick: () => readonly NewJob[]): string[] {
  const { db } = workspace;
  return changeAndPoke(workspace, () => {
    const jobs = pick();
    const contextId = jobs.length > 0 ? storeContext(db, caller.context) : 0;
    const now = Date.now();
    for (const job of jobs) admit(db, enqueue(db, job, contextId, now, `by ${caller.user}`), now);
    return jobs.map(({ id }) => id);
  });
}

/** Runs a change that gives the supervisor work. */
export function changeAndPoke<T>(workspace: Workspace, change: () => T): T {
  refuseForeignHost(workspace);
  // Started first, so that the work is done even if this command dies right after its commit.
  ensureSupervisor(workspace);
  const result = workspace.db.write(() => {
    claimHost(workspace);
    return change();
  });
  pokeSupervisor(workspace);
  return result;
}

export function refuseUnsafeJob({ id, command }: Pick<NewJob, 'id' | 'command'>): void {
  const problem = idProblem(id);
  if (problem) throw new UsageError(`The id ${JSON.stringify(id)} ${problem}. Nothing was started.`);
  if (Buffer.byteLength(command) > MAX_COMMAND_BYTES || command.includes('\0')) {
    throw new UsageError(`The command of "${id}" is over 128 KiB long, or holds a NUL byte. Nothing was started.`);
  }
}

/** Makes a session `queued`, where it stays until `admit`. Inside a `write`. */
export function enqueue(db: Database, job: NewJob, contextId: number, now: number, detail: string): Session {
  refuseUnsafeJob(job);
  const { id, title, command } = job;
  const known = findSession(db, id);
  if (known && !hasEnded(known)) throw new UserError(`"${id}" is ${known.state} already. Nothing was started.`);
  let session: Session = {
    id,
    title,
    command,
    state: 'queued',
    attempt: 0,
    since: now,
    display: BLANK_DISPLAY,
    metrics: {},
  };
  if (known) session = commitEvents(db, { ...known, title, command }, [{ kind: 'queued', at: now }], detail);
  else {
    saveSession(db, session);
    addHistory(db, session, now, 'state', detail);
  }
  saveOrigin(db, id, contextId, job);
  postState(db, session);
  return session;
}

/** Gives a queued session an attempt, which the supervisor launches. Inside a `write`; a second call does nothing. */
export function admit(db: Database, session: Session, now: number): void {
  if (session.state !== 'queued' || hasAttemptUnderWay(db, session.id)) return;
  // The terminal of the last attempt may have stayed open.
  if (session.attempt > 0) requestStop(db, session.id);
  commitEvents(db, session, [{ kind: 'admitted', at: now }]);
}

/** Waits until each has a process. When that stalls it throws, and the sessions stay queued. */
export async function untilStarted(
  workspace: Workspace,
  ids: readonly string[],
  onProgress?: (started: number) => void,
): Promise<void> {
  const sql =
    "SELECT count(*) AS count FROM sessions WHERE state = 'queued' AND id IN (SELECT value FROM json_each(?))";
  const names = JSON.stringify(ids);
  let left = ids.length;
  let version = -1;
  let progressAt = performance.now();
  const finishedOrStuck = (): boolean => {
    if (version !== workspace.db.dataVersion()) {
      version = workspace.db.dataVersion();
      const count = workspace.db.get<{ count: number }>(sql, names)?.count ?? 0;
      if (count < left) progressAt = performance.now();
      left = count;
      onProgress?.(ids.length - left);
    }
    if (left === 0) return true;
    ensureSupervisor(workspace);
    const waited = performance.now() - progressAt;
    return waited > STUCK_MILLISECONDS || (waited > PROBLEM_MILLISECONDS && supervisorProblem(workspace) !== undefined);
  };
  await pollUntil(finishedOrStuck, Infinity, 15 + ids.length / 20);
  if (left === 0) return;
  const reason = supervisorProblem(workspace) ?? `the supervisor does not answer; see ${supervisorLog(workspace)}`;
  throw new UserError(`${plural(left, 'session')} cannot start yet, and will stay queued until then: ${reason}.`);
}
