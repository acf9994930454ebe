import { lineError } from '../joblist/cells';
import { findColumn } from '../joblist/header';
import type { Job, JobList } from '../joblist/job-list';
import { idForResource } from '../session/id';
import type { State } from '../session/states';
import { didYouMean } from '../system/suggest';

/** A job with what its `priority` and `after` cells say. `after` holds only ids that are not done yet. */
export interface OrderedJob {
  job: Job;
  priority: number;
  after: string[];
}

/** What the logdir already holds. */
export interface Earlier {
  stateOf: (id: string) => State | undefined;
  afterOf: (id: string) => readonly string[];
}

const SHOWN_IN_CYCLE = 8;

/** Reads the two columns for the rows that are about to be queued, and refuses an order that cannot be kept. */
export function orderJobs(list: JobList, picked: readonly Job[], earlier: Earlier): OrderedJob[] {
  const { file } = list.header;
  for (const column of ['priority', 'after']) findColumn(list.header, column);
  const listed = new Set(list.jobs.map(({ id }) => id));
  const selected = new Set(picked.map(({ id }) => id));
  const idOf = (name: string): string | undefined =>
    [name, idForResource(name)].find((id) => listed.has(id) || earlier.stateOf(id) !== undefined);

  const ordered = picked.map((job) => {
    const refuse = (problem: string): never => {
      throw lineError(file, job.line, problem);
    };
    const priority = job.columns['priority']?.replace('\u2212', '-') || '0';
    if (!/^[+-]?\d{1,15}([.,]\d{1,2}|([.,]\d+)?e[+-]?\d\d?)?$/i.test(priority)) {
      refuse(`the priority must be a number such as 10 or -1, but is ${JSON.stringify(priority.slice(0, 80))}.`);
    }
    const ids = namesIn(job.columns['after'] ?? '', idOf).map((name) => {
      const id =
        idOf(name) ??
        refuse(`"after" names the unknown id ${JSON.stringify(name.slice(0, 80))}.${didYouMean(name, listed)}`);
      if (!selected.has(id) && earlier.stateOf(id) === undefined) {
        refuse(`"after" names "${name}", which is not selected and has never been queued or run.`);
      }
      return id;
    });
    const after = [...new Set(ids)].filter((id) => selected.has(id) || earlier.stateOf(id) !== 'done');
    return { job, priority: Number(priority.replace(',', '.')), after };
  });
  refuseCycle(file, ordered, earlier);
  return ordered;
}

/** An id may itself hold a comma or a space, so a text is split only where it names no id. */
function namesIn(cell: string, idOf: (name: string) => string | undefined): string[] {
  const split = (text: string, separator: RegExp): string[] =>
    text === '' || idOf(text) !== undefined ? [text] : text.split(separator).map((part) => part.trim());
  return split(cell, /[,;|\n]/)
    .flatMap((part) => split(part, /\s+/))
    .filter(Boolean);
}

/** Depth first with a stack of its own, as a chain can be 100,000 rows long. */
function refuseCycle(file: string, ordered: readonly OrderedJob[], earlier: Earlier): void {
  const byId = new Map(ordered.map((each) => [each.job.id, each]));
  const marks = new Map<string, 'on-path' | 'sound'>();
  const path: { id: string; left: string[] }[] = [];
  const enter = (id: string): void => {
    marks.set(id, 'on-path');
    path.push({ id, left: [...(byId.get(id)?.after ?? earlier.afterOf(id))] });
  };
  for (const { job, after } of ordered) {
    if (after.length > 0 && !marks.has(job.id)) enter(job.id);
    for (let step = path.at(-1); step; step = path.at(-1)) {
      const next = step.left.pop();
      if (next === undefined) {
        marks.set(step.id, 'sound');
        path.pop();
      } else if (!marks.has(next)) enter(next);
      else if (marks.get(next) === 'on-path') {
        const cycle = path.slice(path.findIndex(({ id }) => id === next)).map(({ id }) => id);
        const lines = cycle.flatMap((id) => byId.get(id)?.job.line ?? []);
        const named = cycle
          .slice(0, SHOWN_IN_CYCLE)
          .map((id) => (byId.has(id) ? `"${id}" (line ${byId.get(id)?.job.line})` : `"${id}" (queued earlier)`));
        const rest = cycle.length > SHOWN_IN_CYCLE ? [`${cycle.length - SHOWN_IN_CYCLE} more`] : [];
        const chain = [...named, ...rest, `"${next}"`].join(' after ');
        throw lineError(file, lines[0] ?? job.line, `"after" makes a cycle: ${chain}.`);
      }
    }
  }
}
