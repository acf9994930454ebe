import { hasEnded, isLive, type Session } from '../session/session';
import { criticalTimeUntil } from '../session/transition';

const OPENING_PERCENTAGE = /^(\d{1,3}(?:\.\d+)?) ?%[ ;,]*/;

/** A job tells its progress by opening its info with a percentage. */
export function progressOf({ display }: Session): number | undefined {
  const percent = Number(OPENING_PERCENTAGE.exec(display.info)?.[1]);
  return percent <= 100 ? percent : undefined;
}

export function withoutProgress(info: string): string {
  return Number(OPENING_PERCENTAGE.exec(info)?.[1]) <= 100 ? info.replace(OPENING_PERCENTAGE, '') : info;
}

/** Milliseconds of this attempt in critical sections. The clock runs on for a job that died in one. */
export function criticalTimeOf(session: Session, now: number): number {
  if (isLive(session)) return criticalTimeUntil(session, now);
  if (!hasEnded(session)) return 0;
  return session.criticalTime + (session.inCriticalSection ? Math.max(0, now - session.endedAt) : 0);
}
