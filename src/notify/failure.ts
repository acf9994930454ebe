import { parseValues } from '../config/load';
import { readContext } from '../store/contexts';
import type { Database } from '../store/database';
import { type Lane, type LaneEntry, recordRefused, recordSetback } from '../store/outbox-lanes';
import { retryPause } from './pace';
import { reasonOf } from './reason';
import { notifyVariables } from './variables';

/** Records that a message did not go out: for good, or until the next try. Inside a `write`. */
export function recordFailure(db: Database, lane: Lane, entries: readonly LaneEntry[], thrown: unknown): void {
  const [first] = entries;
  if (!first) return;
  const now = Date.now();
  const error = reasonOf(thrown);
  const { permanent, retryAfter } = Object(thrown) as { permanent?: unknown; retryAfter?: unknown };
  if (permanent === true) return recordRefused(db, entries, error, now);
  const settings = parseValues(notifyVariables, readContext(db, first.contextId).settings);
  const after = (failingFor: number): number =>
    now + retryPause(failingFor, lane.urgent === 1, settings, Number(retryAfter) || 0);
  recordSetback(db, lane, entries, {
    error,
    now,
    retryAt: after(now - (first.failingSince ?? now)),
    firstRetryAt: after(0),
    hopelessSince: now - settings.notify_give_up * 1000,
  });
}
