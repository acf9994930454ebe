import { plural } from '../system/text';
import type { JobList } from './job-list';
import type { Selection } from './selection';

/** What became of the list's rows, a line for each step. */
export function selectionSummary({ header, jobs }: JobList, { picked, skipped, dropped }: Selection): string[] {
  const width = `${jobs.length}`.length + 2;
  const line = (rows: number, text: string): string => `${`${rows}`.padStart(width)} ${text}`;
  return [
    `${header.file}: ${plural(jobs.length, 'row')}`,
    ...dropped.map(({ by, rows }) => line(rows, `dropped by ${by}`)),
    ...(skipped.length ? [line(skipped.length, 'skipped: the id is taken')] : []),
    line(picked.length, 'selected'),
  ];
}
