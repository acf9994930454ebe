import type { RowClass } from './slots';

/**
 * Divides slots as mClock divides I/O: first to classes below their reservation, then to the one that has the
 * least above its reservation for its weight. Among equals the turns go round by weight, so that a class is
 * served even when there are fewer slots than classes.
 */
export class Turns {
  private readonly tags = new Map<RowClass, number>();
  private clock = 0;

  goesBefore(a: RowClass, b: RowClass): boolean {
    const [needA, needB] = [standing(a), standing(b)];
    return needA === needB ? (this.tags.get(a) ?? 0) < (this.tags.get(b) ?? 0) : needA < needB;
  }

  served(rowClass: RowClass): void {
    // A class that had nothing to start has not saved up turns.
    this.clock = Math.max(this.tags.get(rowClass) ?? 0, this.clock);
    this.tags.set(rowClass, this.clock + 1 / rowClass.share.weight);
  }
}

/** Below 0 while the reservation is not met. */
function standing({ used, share: { reservation, weight } }: RowClass): number {
  return used < reservation ? used / reservation - 1 : (used - reservation) / weight;
}
