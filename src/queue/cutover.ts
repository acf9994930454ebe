import { isLive, type LiveSession, type Session } from '../session/session';
import type { SessionEvent } from '../session/transition';

/** Where an attempt stands towards its cut-over. `under-way` holds a cut-over slot. */
export type Cutover = 'ahead' | 'under-way' | 'past';

/**
 * Whether a `waiting` flagfile with this text stands before the cut-over. football names its gates, but writes
 * "Held: …" into either after a lock. Of any other job, it is every gate before its critical section.
 */
export function isCutoverGate(session: LiveSession, message: string, cutover: Cutover): boolean {
  if (session.criticalSince !== null) return false;
  if (message.startsWith('Waiting before the cut-over')) return true;
  if (message.startsWith('Waiting before the first step')) return false;
  if (message.startsWith('Held: ')) return session.display.phase === 'migrate_wait';
  return cutover !== 'past';
}

/** A slot is held from a release, whoever gave it, until the critical section is left or a gate is reached again. */
export function cutoverAfter(
  cutover: Cutover,
  before: Session,
  after: Session,
  events: readonly SessionEvent[],
): Cutover {
  if (!isLive(after)) return 'ahead';
  if (after.criticalSince !== null) return 'under-way';
  const entered = events.some(
    (event) => event.kind === 'marker' && event.marker.kind === 'critical' && event.marker.inside,
  );
  if (entered || (isLive(before) && before.criticalSince !== null)) return 'past';
  if (after.gate.kind === 'flagfile') {
    // A condition ends by itself, and the job then goes on with the release that it has.
    return cutover === 'under-way' && after.gate.mode !== 'condition' ? 'ahead' : cutover;
  }
  if (!isLive(before) || before.state !== 'waiting' || after.state === 'waiting') return cutover;
  const message = before.gate.kind === 'flagfile' ? before.gate.message : '';
  return isCutoverGate(before, message, cutover) ? 'under-way' : cutover;
}
