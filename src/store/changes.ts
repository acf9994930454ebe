import { postState } from '../notify/post';
import { logFooter, logHeader } from '../session/log-files';
import { hasEnded, inCriticalSection, isLive, type Session } from '../session/session';
import { type SessionEvent, transition } from '../session/transition';
import { insertAttempt, recordAttemptEnd } from './attempts';
import { followCampaign } from './campaigns/follow';
import type { Database } from './database';
import { addHistory } from './history';
import { wantLogIn } from './logs';
import { saveSession } from './sessions';

/**
 * Applies events to a session and stores the result with all that follows from it: history, attempts,
 * notifications and where the log belongs. Call it inside the `write` in which the session was read.
 * `detail` goes into the history, such as who did it.
 */
export function commitEvents(
  db: Database,
  session: Session,
  events: readonly SessionEvent[],
  detail?: string,
): Session {
  let current = session;
  for (const event of events) {
    const next = transition(current, event);
    if (next !== current) recordConsequences(db, current, next, event, detail);
    current = next;
  }
  if (current === session) return current;
  saveSession(db, current);
  // The caller gets the ended session also when its campaign has queued it again for a retry.
  followCampaign(db, session, current, events, (why) =>
    commitEvents(db, current, [{ kind: 'queued', at: current.since }], why),
  );
  return current;
}

function recordConsequences(db: Database, before: Session, after: Session, event: SessionEvent, detail?: string): void {
  if (event.kind === 'admitted') {
    insertAttempt(db, after);
    wantLogIn(db, after.id, 'running', logHeader(after, event.at));
  } else if (event.kind === 'cleared') {
    wantLogIn(db, after.id, 'done');
  } else if (event.kind === 'ended' && hasEnded(after)) {
    const hadAttempt = recordAttemptEnd(db, after);
    wantLogIn(db, after.id, after.state, hadAttempt ? logFooter(after, event.codes) : undefined);
  } else if (isLive(after) && inCriticalSection(after) !== inCriticalSection(before)) {
    addHistory(db, after, event.at, inCriticalSection(after) ? 'critical-enter' : 'critical-leave', null);
  }
  if (after.state !== before.state) {
    addHistory(db, after, event.at, 'state', detail ?? (hasEnded(after) ? after.cause : null));
    // `enqueue` notifies of "queued", once the session has its new context.
    if (after.state !== 'queued') postState(db, after, detail);
  }
}
