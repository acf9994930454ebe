import { UsageError } from '../system/errors';
import { didYouMean } from '../system/suggest';

export interface Header {
  /** What messages call the list. */
  file: string;
  /** As written. */
  titles: readonly string[];
  /** As conditions, templates and JSON spell them; empty for a column without a title. */
  names: readonly string[];
}

/** ` Dst Network ` is the column `dst_network`. */
export function columnName(title: string): string {
  const words = title
    .normalize()
    .toLowerCase()
    .match(/[\p{L}\p{M}\p{N}]+/gu);
  return words?.join('_') ?? '';
}

export function titleMatches(title: string, pattern: RegExp): boolean {
  return pattern.test(title) || pattern.test(columnName(title));
}

/** Where a column stands, or -1. A name that two columns share is refused rather than guessed. */
export function findColumn({ file, names }: Header, wanted: string): number {
  const name = columnName(wanted);
  const index = name ? names.indexOf(name) : -1;
  const twin = index < 0 ? -1 : names.indexOf(name, index + 1);
  if (twin >= 0) throw new UsageError(`${file} has "${name}" twice, as columns ${index + 1} and ${twin + 1}.`);
  return index;
}

export function requireColumn(header: Header, wanted: string, advice = ''): number {
  const index = findColumn(header, wanted);
  if (index >= 0) return index;
  const names = header.names.filter(Boolean);
  const suggestion = didYouMean(wanted, names) || ` It has ${names.slice(0, 20).join(', ')}.${advice}`;
  throw new UsageError(`${header.file} has no column "${wanted}".${suggestion}`);
}
