import { MASK, type VariableTable } from '../config/variable';
import { idForResource, idProblem } from '../session/id';
import { UsageError } from '../system/errors';
import { posixRegex } from '../system/posix-regex';
import { lineError } from './cells';
import { type CommandSource, commandBuilder, commandSource } from './command';
import { findColumn, type Header, titleMatches } from './header';
import { MAX_CELL_BYTES } from './limits';
import { isComment, shapeCheck } from './row-shape';
import { type SettingColumn, settingColumns } from './settings';
import { readListText } from './source';
import { parseTable, type Table } from './table';
import type { JoblistValues } from './variables';

export interface Job {
  id: string;
  line: number;
  /** From the `title` column; empty without one. */
  title: string;
  command: string;
  /** What the job gets on top of the caller's environment. It may hold secrets. */
  env: Readonly<Record<string, string>>;
  /** The row by column name, with secrets masked. */
  columns: Readonly<Record<string, string>>;
}

export interface JobList {
  header: Header;
  /** In file order. An id comes twice only with the same command; `pickJobs` takes it once. */
  jobs: Job[];
  /** What the user should know about how the list was read. */
  notes: string[];
}

export interface ListOptions {
  values: JoblistValues;
  /** The text of `--command`. */
  template?: string | undefined;
  /** The words that start football, and the variables that columns may set, loaded only for a list with such room. */
  football: { words: readonly string[]; variables: () => VariableTable };
}

/** Reads and checks a whole job list; `-` is stdin. One unusable row refuses it all. */
export async function readJobList(path: string, options: ListOptions): Promise<JobList> {
  const file = path === '-' ? 'stdin' : path;
  const { text, guessed } = await readListText(path, file, options.values.csv_encoding);
  const list = parseJobList(text, file, options);
  if (guessed) list.notes.unshift(`${file} is not UTF-8, and was read as Windows-1252; csv_encoding can name another.`);
  return list;
}

export function parseJobList(text: string, file: string, { values, template, football }: ListOptions): JobList {
  const table = parseTable(text, file, values);
  const { header } = table;
  const idPattern = posixRegex(values.csv_id_fields, 'csv_id_fields', 'i');
  const idIndex = header.titles.findIndex((title) => title !== '' && titleMatches(title, idPattern));
  const source = commandSource(header, idIndex, values.csv_cmd_fields, template);
  const spare = header.names.some((_, at) => at !== idIndex && !(source.kind === 'column' && at === source.index));
  const settings = settingColumns(header, spare ? football.variables() : {});
  const commandOf = commandBuilder(source, { header, values, settings: settings.columns, football: football.words });
  const titleIndex = findColumn(header, 'title');
  const columnsOf = columnReader(header, settings.columns);

  const leading = idIndex === 0 || (source.kind === 'column' && source.index === 0);
  const rows = table.rows.filter((row) => !isComment(row, leading));
  const checkShape = shapeCheck({ ...table, rows }, source);
  const jobs: Job[] = [];
  for (const { line, cells } of rows) {
    try {
      checkShape({ line, cells });
      const name = cells[idIndex];
      if (!name) continue;
      const id = header.names[idIndex] === 'resource' ? idForResource(name) : name;
      const problem = idProblem(id);
      if (problem) throw new UsageError(`the id ${JSON.stringify(name.slice(0, 80))} ${problem}.`);
      const { command, env } = commandOf(cells);
      if (Buffer.byteLength(command) > MAX_CELL_BYTES) throw new UsageError('the command is larger than 64 KiB.');
      jobs.push({ id, line, title: cells[titleIndex] ?? '', command, env, columns: columnsOf(cells) });
    } catch (error) {
      throw error instanceof UsageError ? lineError(file, line, error.message) : error;
    }
  }
  refuseConflicts(jobs, file);
  const notes = [
    ...table.notes,
    ...linesNote('Skipped as comments', table.rows, (row) => isComment(row, leading)),
    ...linesNote('Skipped for an empty id', rows, ({ cells }) => !cells[idIndex]),
    ...linesNote('No-break spaces, which bash does not take for spaces', jobs, (job) => job.command.includes('\u00a0')),
    ...columnNotes(table, source, settings),
  ];
  return { header, jobs, notes };
}

function columnReader({ names }: Header, settings: SettingColumn[]): (cells: string[]) => Record<string, string> {
  const secrets = new Set(settings.filter(({ variable }) => variable.secret).map(({ index }) => index));
  const named = [...names.entries()].filter(([index, name]) => name !== '' && names.indexOf(name) === index);
  return (cells) => {
    const columns: Record<string, string> = {};
    for (const [index, name] of named) columns[name] = cells[index] && secrets.has(index) ? MASK : (cells[index] ?? '');
    return columns;
  };
}

function refuseConflicts(jobs: Job[], file: string): void {
  const firsts = new Map<string, Job>();
  for (const job of jobs) {
    const first = firsts.get(job.id);
    if (!first) firsts.set(job.id, job);
    else if (first.command !== job.command || JSON.stringify(first.env) !== JSON.stringify(job.env)) {
      const what = first.command === job.command ? 'settings' : 'commands';
      throw new UsageError(`${file} has "${job.id}" on lines ${first.line} and ${job.line}, with different ${what}.`);
    }
  }
}

function linesNote<T extends { line: number }>(what: string, rows: T[], applies: (row: T) => boolean): string[] {
  const lines = rows.filter(applies).map(({ line }) => line);
  const more = lines.length > 10 ? ` and ${lines.length - 10} more` : '';
  return lines.length ? [`${what}: line${lines.length > 1 ? 's' : ''} ${lines.slice(0, 10).join(', ')}${more}.`] : [];
}

function columnNotes({ header }: Table, source: CommandSource, settings: ReturnType<typeof settingColumns>): string[] {
  const notes = settings.ignored.map((name) => `The column "${name}" sets nothing: no job list may set that variable.`);
  const names = settings.columns
    .map(({ name }) => name)
    .filter((name) => source.kind !== 'football' || name !== 'source');
  const how = source.kind === 'football' ? '' : ", through each job's environment";
  if (names.length) notes.push(`Columns that set football variables${how}: ${names.join(', ')}.`);
  if (source.kind === 'column' && !source.named) {
    notes.push(`No header matches csv_cmd_fields, so the commands come from column one, "${header.titles[0]}".`);
  }
  return notes;
}
