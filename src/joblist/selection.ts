import type { Condition } from './conditions';
import type { Job, JobList } from './job-list';

/** What the logdir already holds. */
export interface Known {
  /** The state of the session with this id; `undefined` when there is none. */
  stateOf: (id: string) => string | undefined;
  /** The live and queued sessions, each with the row that it came from; empty for one that came from no list. */
  active: readonly { id: string; columns: Readonly<Record<string, string>> }[];
}

export interface Selection {
  /** The rows to start, in file order. */
  picked: Job[];
  /** Rows that met every condition, but whose id is taken. */
  skipped: { job: Job; reason: string }[];
  /** How many rows each condition and limit dropped, in the order in which they apply. */
  dropped: { by: string; rows: number }[];
}

/** The rows that meet every condition, whatever became of their ids. */
export function matchingJobs(
  { jobs }: JobList,
  conditions: readonly Condition[],
): { matching: Job[]; dropped: Selection['dropped'] } {
  let matching = jobs;
  const dropped = conditions.map(({ word, column, holds }) => {
    const before = matching.length;
    matching = matching.filter((job) => holds(job.columns[column] ?? ''));
    return { by: word, rows: before - matching.length };
  });
  return { matching, dropped };
}

/** Applies the conditions, skips known ids, and then keeps to `--max-per` and `max` (0: no limit). */
export function pickJobs(list: JobList, conditions: readonly Condition[], max: number, known: Known): Selection {
  const { matching, dropped } = matchingJobs(list, conditions);
  const quotas = conditions
    .filter(({ maxPer }) => maxPer > 0)
    .map(({ column, maxPer }) => ({
      column,
      maxPer,
      counts: activeCounts(list, column, known),
      drop: { by: `--max-per=${maxPer} for ${column}`, rows: 0 },
    }));
  const overMax = { by: `--max=${max}`, rows: 0 };
  const picked = new Map<string, Job>();
  const skipped: Selection['skipped'] = [];
  for (const job of matching) {
    const twin = picked.get(job.id);
    const reason = twin ? `line ${job.line} repeats line ${twin.line}` : known.stateOf(job.id);
    const full = quotas.find(({ column, maxPer, counts }) => (counts.get(job.columns[column] ?? '') ?? 0) >= maxPer);
    if (reason !== undefined) skipped.push({ job, reason });
    else if (full) full.drop.rows++;
    else if (max > 0 && picked.size >= max) overMax.rows++;
    else {
      picked.set(job.id, job);
      for (const { column, counts } of quotas) addOne(counts, job.columns[column] ?? '');
    }
  }
  dropped.push(...quotas.map(({ drop }) => drop), ...(max > 0 ? [overMax] : []));
  return { picked: [...picked.values()], skipped, dropped };
}

/** A session counts under the value that it was started with; one started by hand, under its row's in this list. */
function activeCounts({ jobs }: JobList, column: string, { active }: Known): Map<string, number> {
  const listed = new Map(jobs.toReversed().map(({ id, columns }) => [id, columns[column]]));
  const counts = new Map<string, number>();
  for (const { id, columns } of active) {
    const value = Object.hasOwn(columns, column) ? columns[column] : listed.get(id);
    if (value !== undefined) addOne(counts, value);
  }
  return counts;
}

function addOne(counts: Map<string, number>, value: string): void {
  counts.set(value, (counts.get(value) ?? 0) + 1);
}
