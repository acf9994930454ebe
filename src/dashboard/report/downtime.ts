/** What one attempt knows of its downtime. */
export interface AttemptDowntime {
  /** Milliseconds between its critical markers. */
  criticalTime: number;
  /** Its own `downtime_seconds`. */
  reported: number | undefined;
  /** It ended inside a critical section, or is in one now. */
  leftDown: boolean;
}

export interface Downtime {
  /** `null` when there was none. */
  downtimeSeconds: number | null;
  /** The end of a downtime is not on record, so it was this long at least. */
  downtimeIsMinimum: boolean;
}

/**
 * Over all attempts. The job's own figure wins. When it mends what earlier attempts left down it counts
 * from their stop, so their time is not added again.
 */
export function downtimeOf(attempts: readonly AttemptDowntime[]): Downtime {
  let [total, open] = [0, 0];
  let [any, isOpen, hasGap] = [false, false, false];
  for (const { criticalTime, reported, leftDown } of attempts) {
    if (reported === undefined && criticalTime === 0 && !leftDown) continue;
    any = true;
    hasGap ||= isOpen && reported === undefined && !leftDown;
    open = reported ?? open + criticalTime / 1000;
    if (reported !== undefined || !leftDown) [total, open] = [total + open, 0];
    isOpen = leftDown;
  }
  return {
    downtimeSeconds: any ? Math.round((total + open) * 1000) / 1000 : null,
    downtimeIsMinimum: isOpen || hasGap,
  };
}

/** By nearest rank, so it is a value that occurred. */
export function percentile(sorted: readonly number[], share: number): number | null {
  return sorted[Math.max(0, Math.ceil(sorted.length * share) - 1)] ?? null;
}
