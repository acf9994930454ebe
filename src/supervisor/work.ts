import { hasOpenAttempts } from '../store/attempts';
import { hasTouchedRows } from '../store/campaigns/rows';
import type { Database } from '../store/database';
import { logsAreSettled } from '../store/logs';
import { hasMailToSend } from '../store/outbox';

/** Whether anything is live, queued or unsent, so that a supervisor must run. */
export function needsSupervisor(db: Database): boolean {
  return (
    hasOpenAttempts(db) ||
    !logsAreSettled(db) ||
    hasMailToSend(db) ||
    hasTouchedRows(db) ||
    db.get("SELECT 1 FROM sessions WHERE state = 'queued'") !== undefined
  );
}
