import { formatBytes } from '../../system/amounts';
import type { Lag } from '../engine';
import type { Host, MarsContext } from './host';
import { describe, isUpToDate } from './replica';

/** One in the last sync, and about two within `marsadm primary`. */
const ROUND_TRIPS_PER_HANDOVER = 3;

/** Follows a replica from look to look. */
export class LagWatch {
  private rest: number | undefined;
  private roundTrip: number | undefined;

  constructor(private readonly context: MarsContext) {}

  async look(host: Host): Promise<Lag> {
    const { context } = this;
    const replica = await host.healthyMember();
    const rest = replica.syncRest + replica.workRest;
    // A backlog that only grows is no progress, and must be able to count as a stall.
    if (this.rest === undefined || rest < this.rest) {
      context.countBytes((this.rest ?? rest) - rest);
      context.progress(Math.max(0, replica.size - rest), replica.size);
    }
    this.rest = rest;
    const detail = `${describe(replica)}${rest > 0 ? `, ${formatBytes(rest)} to go` : ''}`;
    if (!isUpToDate(replica)) return { caughtUp: false, downtimeSeconds: null, detail };
    this.roundTrip ??= await timed(() => host.waitCluster());
    return { caughtUp: true, downtimeSeconds: this.roundTrip * ROUND_TRIPS_PER_HANDOVER, detail };
  }
}

async function timed(work: () => Promise<void>): Promise<number> {
  const began = performance.now();
  await work();
  return (performance.now() - began) / 1000;
}
