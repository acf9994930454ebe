/** What one attempt knows of its downtime. */
export interface AttemptDowntime {
  /** Milliseconds between its critical markers. */
  criticalTime: number;
  /** Its own `downtime_seconds`. */
  reported: number | undefined;
  /** It ended as critical. */
  leftDown: boolean;
}

/**
 * Seconds over all attempts; `null` when there was no downtime. The job's own figure wins. When it mends what
 * earlier attempts left down it counts from their stop, so their time is not added again.
 */
export function downtimeSeconds(attempts: readonly AttemptDowntime[]): number | null {
  if (!attempts.some(({ criticalTime, reported }) => criticalTime > 0 || reported !== undefined)) return null;
  let total = 0;
  let open = 0;
  for (const { criticalTime, reported, leftDown } of attempts) {
    open = reported ?? open + criticalTime / 1000;
    if (reported !== undefined || (!leftDown && criticalTime > 0)) [total, open] = [total + open, 0];
  }
  return Math.round((total + open) * 1000) / 1000;
}

/** By nearest rank, so it is a value that occurred. */
export function percentile(sorted: readonly number[], share: number): number | null {
  return sorted[Math.max(0, Math.ceil(sorted.length * share) - 1)] ?? null;
}
