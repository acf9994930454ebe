import { type ProcessStat, signalProcess } from '../system/processes';
import type { JobRoot, ProcessTable } from '../terminal/process-tree';

/** After KILL, a process that is still there is stuck in the kernel or belongs to another user. */
const STUBBORN_MILLISECONDS = 10_000;

/** Ends all processes of one job: TERM once, so that what a rollback starts is spared, and KILL after the grace. */
export class Reaper {
  private known: ProcessStat[] | undefined;
  private firstRound: number | undefined;
  private progress: 'working' | 'stubborn' | 'finished' = 'working';

  constructor(
    private readonly root: JobRoot,
    private readonly killAt: number,
  ) {}

  get finished(): boolean {
    return this.progress === 'finished';
  }

  get stubborn(): boolean {
    return this.progress === 'stubborn';
  }

  round(table: ProcessTable, relayPids: readonly number[], now: number): void {
    const found = table.processesOf(this.root, this.known ?? []).filter(({ pid }) => !relayPids.includes(pid));
    const signals: NodeJS.Signals[] = !this.known ? ['SIGTERM', 'SIGCONT'] : now >= this.killAt ? ['SIGKILL'] : [];
    for (const signal of signals) for (const stat of found) signalProcess(stat, signal);
    this.firstRound ??= now;
    this.known = found;
    if (found.length === 0) this.progress = 'finished';
    else if (now > Math.max(this.killAt, this.firstRound) + STUBBORN_MILLISECONDS) this.progress = 'stubborn';
  }
}
