import type { ChildProcess } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { signalGroup } from '../engines/process-runner';
import { ifPresent } from '../system/errors';
import { processStat } from '../system/processes';

/**
 * Remembers the running commands and hooks. After `kill -9` they live on, and an old copy pass must not write to a
 * target that the next football has started.
 */
export class Leftovers {
  private readonly running = new Map<number, string>();
  private readonly path: string;

  constructor(folder: string) {
    this.path = join(folder, 'children');
  }

  track(child: ChildProcess): void {
    const { pid } = child;
    const identity = pid === undefined ? undefined : identityOf(pid);
    if (pid === undefined || identity === undefined) return;
    this.running.set(pid, identity);
    child.once('exit', () => this.running.delete(pid));
    try {
      writeFileSync(this.path, [...this.running].map((pair) => `${pair.join(' ')}\n`).join(''));
    } catch {
      // A full disk must not stop the commands of a rollback.
    }
  }

  /** Kills what an earlier football left running, and gives the ids of those that are not dead yet. */
  endEarlier(): number[] {
    const lines = ifPresent(() => readFileSync(this.path, 'utf8'))?.split('\n') ?? [];
    const alive = lines.flatMap((line) => {
      const [, pid, identity] = /^(\d+) (.+)$/.exec(line) ?? [];
      return Number(pid) > 1 && identityOf(Number(pid)) === identity ? [Number(pid)] : [];
    });
    for (const pid of alive) signalGroup(pid, 'SIGKILL');
    return alive;
  }
}

/** Tells a live process from every other that had or will have its id. */
function identityOf(pid: number): string | undefined {
  try {
    const stat = processStat(pid);
    return stat && `${stat.started} ${stat.boot}`;
  } catch {
    return undefined;
  }
}
