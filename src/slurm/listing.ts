/** One job as squeue shows it. */
export interface Entry {
  job: string;
  state: string;
  node: string;
  reason: string;
}

/** Ended jobs too, for their cause, and those in hidden partitions. */
export const SQUEUE_OPTIONS = ['--me', '--all', '--states=all', '--noheader', '--format=%i|%T|%N|%r|%k|%j'];

/** Any other state, also one that a later Slurm adds, may still have processes. */
const END_STATES = /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT)$/;

export function isOver({ state }: Entry): boolean {
  return END_STATES.test(state);
}

/** Our jobs by the key of their attempt. A site may rewrite the comment or the name, so either will do. */
export function parseListing(text: string): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  for (const line of text.split('\n')) {
    const [job = '', state = '', node = '', reason = '', ...labels] = line.split('|');
    const key = labels.map((label) => /\bscreener-([0-9a-f]{20})$/.exec(label)?.[1]).find(Boolean);
    if (key === undefined || !/^\d+$/.test(job)) continue;
    const known = entries.get(key);
    if (!known || isOver(known)) entries.set(key, { job, state, node, reason });
  }
  return entries;
}
