import { stringify } from 'csv-stringify/sync';
import type { Report, Resource } from './data';

type Value = string | number | boolean | null;

function iso(at: number | null): string | null {
  return at === null ? null : new Date(at).toISOString();
}

/** Scripts rely on these names and their order: add at the end, and never change one. */
const FIELDS: Readonly<Record<string, (resource: Resource) => Value>> = {
  id: ({ id }) => id,
  title: ({ title }) => title,
  campaign: ({ campaign }) => campaign || null,
  state: ({ state }) => state,
  cleared: ({ cleared }) => cleared,
  attempts: ({ attempts }) => attempts,
  exitCode: ({ exitCode }) => exitCode,
  cause: ({ cause }) => cause,
  startedAt: ({ startedAt }) => iso(startedAt),
  endedAt: ({ endedAt }) => iso(endedAt),
  durationSeconds: ({ durationSeconds }) => durationSeconds,
  queuedSeconds: ({ queuedSeconds }) => queuedSeconds,
  runningSeconds: ({ runningSeconds }) => runningSeconds,
  gateSeconds: ({ gateSeconds }) => gateSeconds,
  downtimeSeconds: ({ downtimeSeconds }) => downtimeSeconds,
  downtimeIsMinimum: ({ downtimeIsMinimum }) => downtimeIsMinimum,
  inCriticalSection: ({ inCriticalSection }) => inCriticalSection,
  bytes: ({ bytes }) => bytes,
};

export function cellOf({ columns }: Resource, name: string): string {
  return Object.hasOwn(columns, name) ? (columns[name] ?? '') : '';
}

export function reportJson({ at, campaign, summary, resources }: Report): string {
  const sessions = resources.map((resource) => ({
    ...Object.fromEntries(Object.entries(FIELDS).map(([name, value]) => [name, value(resource)])),
    columns: resource.columns,
  }));
  return `${JSON.stringify({ version: 1, generatedAt: iso(at), campaign, summary, sessions }, null, 2)}\n`;
}

/** With the mark and the line ends by which Excel knows UTF-8. */
export function reportCsv({ resources, columnNames }: Report, delimiter: string): string {
  const own = Object.keys(FIELDS).map((name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`));
  const taken = new Set([...own, ...columnNames]);
  const theirs = columnNames.map((name) => {
    let free = name;
    while (own.includes(name) && taken.has(free)) free = `csv.${free}`;
    return free;
  });
  const rows = resources.map((resource) => [
    ...Object.values(FIELDS).map((value) => value(resource)),
    ...columnNames.map((name) => cellOf(resource, name)),
  ]);
  return stringify([[...own, ...theirs], ...rows], {
    bom: true,
    delimiter,
    record_delimiter: 'windows',
    quoted_match: /[,;\t\r\n]/,
    cast: { boolean: (value) => (value ? '1' : '0'), string: defused },
  });
}

/**
 * An apostrophe keeps a spreadsheet from running a cell. One that expects another delimiter starts cells in
 * the middle of ours, so the same goes for those places.
 */
export function defused(text: string): string {
  if (/^-\d+(\.\d+)?$/.test(text)) return text;
  return text
    .replace(/[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]/g, ' ')
    .replace(/^(?=[\s"]*[=+\-@＝＋－＠])|(?<=[,;\t\r\n])(?="*[+\-@]|[ "]*=)/g, "'");
}
