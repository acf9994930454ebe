import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { type ProcessStat, processStat } from '../system/processes';

/** In every job's environment, so that a process that has left the job's session is still known as its. */
export const ATTEMPT_VARIABLE = 'SCREENER_ATTEMPT';

export interface JobRoot {
  key: string;
  keeperPid: number;
  keeperStarted: number;
  terminal: string;
}

/** One look at all processes, from which any number of jobs can be picked. */
export class ProcessTable {
  private readonly byPid = new Map<number, ProcessStat>();
  private readonly children = new Map<number, ProcessStat[]>();
  private readonly bySession = new Map<number, ProcessStat[]>();
  private strays: { stat: ProcessStat; key: string | undefined; terminals: string[] }[] | undefined;

  /** `keepers` are the pids of all known keepers. */
  constructor(private readonly keepers: ReadonlySet<number>) {
    for (const name of readdirSync('/proc')) {
      const stat = /^\d+$/.test(name) ? processStat(Number(name)) : undefined;
      if (!stat) continue;
      this.byPid.set(stat.pid, stat);
      append(this.children, stat.parent, stat);
      append(this.bySession, stat.session, stat);
    }
  }

  /** The job's processes, by session, descent, terminal or environment, without its keeper. */
  processesOf(root: JobRoot, known: readonly ProcessStat[]): ProcessStat[] {
    // Without the keeper, its pid and its terminal may already be another's.
    const keeperLives = this.byPid.get(root.keeperPid)?.started === root.keeperStarted;
    this.strays ??= this.findStrays();
    const strays = this.strays.filter(
      ({ stat, key, terminals }) =>
        key === root.key || (keeperLives && stat.started >= root.keeperStarted && terminals.includes(root.terminal)),
    );
    const pending = [
      ...(keeperLives ? (this.bySession.get(root.keeperPid) ?? []) : []),
      ...strays.map(({ stat }) => stat),
      ...known.filter(({ pid, started }) => this.byPid.get(pid)?.started === started),
    ];
    const found = new Map<number, ProcessStat>();
    for (let stat = pending.pop(); stat; stat = pending.pop()) {
      if (found.has(stat.pid) || (keeperLives && stat.pid === root.keeperPid) || isSupervisor(stat)) continue;
      found.set(stat.pid, stat);
      pending.push(...(this.children.get(stat.pid) ?? []));
    }
    // Parents first: a script that saw its command die before its own signal came would go on to the next.
    return [...found.values()].sort((a, b) => a.started - b.started || a.pid - b.pid);
  }

  /** Processes outside the sessions of live keepers. Only these need their environment read. */
  private findStrays(): NonNullable<typeof this.strays> {
    const outside = [...this.byPid.values()].filter(
      ({ session }) => session !== 0 && !(this.keepers.has(session) && this.byPid.has(session)),
    );
    return outside.map((stat) => ({ stat, ...traces(stat.pid) }));
  }
}

/** A job that calls screener may start a supervisor, which for a moment is its child. */
function isSupervisor({ pid, session }: ProcessStat): boolean {
  return (
    pid === session && read(() => readFileSync(`/proc/${pid}/cmdline`, 'latin1')).includes('/supervisor/main.js\0')
  );
}

function read(look: () => string): string {
  try {
    return look();
  } catch {
    // It has ended, or is another user's.
    return '';
  }
}

function traces(pid: number): { key: string | undefined; terminals: string[] } {
  const environment = read(() => readFileSync(`/proc/${pid}/environ`, 'latin1'));
  return {
    key: new RegExp(`(?:^|\0)${ATTEMPT_VARIABLE}=(\\w+)`).exec(environment)?.[1],
    terminals: [0, 1, 2].map((fd) => read(() => readlinkSync(`/proc/${pid}/fd/${fd}`))),
  };
}

function append<Value>(map: Map<number, Value[]>, key: number, value: Value): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}
