import { parseValues } from '../../config/load';
import type { Session } from '../../session/session';
import { exitCodes, sessionVariables } from '../../session/variables';
import { commitEvents } from '../changes';
import type { Database } from '../database';
import { isLegacyJob } from './follow';
import { recordOldAttempt } from './import';

/** Ends a job of screener.sh as lost, on an operator's word that it is gone. Any other comes back as it is. */
export function abandonLegacy(db: Database, session: Session): Session {
  if (!isLegacyJob(session)) return session;
  const codes = exitCodes(parseValues(sessionVariables, {}));
  const outcome = { kind: 'aborted', cause: 'given up by an operator', code: null, timeLimit: false } as const;
  const ended = commitEvents(db, session, [{ kind: 'ended', outcome, codes, at: Date.now() }]);
  recordOldAttempt(db, ended);
  return ended;
}
