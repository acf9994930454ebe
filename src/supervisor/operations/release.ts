import { hasFlagfile, removeFlagfile } from '../../session/flagfiles';
import { isLive } from '../../session/session';
import { type GateMode, LIVE_STATES } from '../../session/states';
import { commitEvents } from '../../store/changes';
import { addHistory } from '../../store/history';
import { findSession, sessionsIn } from '../../store/sessions';
import type { Workspace } from '../../store/workspace';

export interface HeldSession {
  id: string;
  mode: GateMode;
}

/** The sessions that a flagfile of this kind holds right now, the one that has waited longest first. */
export function heldSessions({ db, logdir }: Workspace, mode: GateMode): HeldSession[] {
  const held = sessionsIn(db, LIVE_STATES).filter(({ id }) => hasFlagfile(logdir, id, mode));
  // One that is not on record as held has only just arrived.
  const ordered = [...held.filter(({ state }) => state === mode), ...held.filter(({ state }) => state !== mode)];
  return ordered.map(({ id }) => ({ id, mode }));
}

/** Removes flagfiles, and returns those that it removed. `cause` goes into the history, such as `by <user>`. */
export function release({ db, logdir }: Workspace, held: readonly HeldSession[], cause: string): HeldSession[] {
  if (held.length === 0) return [];
  return db.write(() =>
    held.filter(({ id, mode }) => {
      const session = findSession(db, id);
      if (!session || !isLive(session) || !removeFlagfile(logdir, id, mode)) return false;
      const at = Date.now();
      addHistory(db, session, at, 'note', `released from ${mode} ${cause}`);
      // The supervisor may not have seen this flagfile yet, while the job has already announced it.
      const seen = session.gate.kind === 'announced' && session.gate.mode === mode;
      commitEvents(db, session, [
        ...(seen ? [{ kind: 'flagfile' as const, flagfile: { mode, message: '' }, at }] : []),
        { kind: 'flagfile', flagfile: null, at },
      ]);
      return true;
    }),
  );
}
