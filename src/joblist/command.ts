import { UsageError } from '../system/errors';
import { posixRegex } from '../system/posix-regex';
import { quoteWords } from '../system/shell';
import { findColumn, type Header, requireColumn, titleMatches } from './header';
import { rowSettings, type Setting, type SettingColumn } from './settings';
import { parseTemplate } from './template';
import type { JoblistValues } from './variables';

/** Where the commands of a list come from. */
export type CommandSource =
  { kind: 'template'; text: string } | { kind: 'column'; index: number; named: boolean } | { kind: 'football' };

export interface RowCommand {
  command: string;
  env: Record<string, string>;
}

export interface CommandRules {
  header: Header;
  values: JoblistValues;
  settings: readonly SettingColumn[];
  /** The words that start football. */
  football: readonly string[];
}

const MIGRATION_COLUMNS = ['resource', 'source', 'target'];

export function commandSource(header: Header, idIndex: number, pattern: string, template?: string): CommandSource {
  if (template !== undefined) return { kind: 'template', text: template };
  const regex = posixRegex(pattern, 'csv_cmd_fields', 'i');
  const index = header.titles.findIndex((title, at) => at !== idIndex && title !== '' && titleMatches(title, regex));
  if (index >= 0) return { kind: 'column', index, named: true };
  if (MIGRATION_COLUMNS.every((name) => header.names.includes(name))) return { kind: 'football' };
  return { kind: 'column', index: 0, named: false };
}

/** Makes the function that gives each row its command. That function's errors are about the row. */
export function commandBuilder(source: CommandSource, rules: CommandRules): (cells: readonly string[]) => RowCommand {
  if (source.kind === 'football') return footballBuilder(rules);
  const removed = posixRegex(rules.values.csv_remove, 'csv_remove', 'g');
  const commandOf =
    source.kind === 'template'
      ? templateFiller(source.text.replace(removed, '').trim(), rules)
      : (cells: readonly string[]): string => (cells[source.index] ?? '').replace(removed, '').trim();
  return (cells) => {
    const command = commandOf(cells);
    if (command === '') throw new UsageError('the command is empty.');
    // In a list for another tool, a column such as "verbose" may mean something else.
    return { command, env: asEnvironment(rowSettings(rules.settings, cells, command.includes('football'))) };
  };
}

function templateFiller(text: string, { header, settings }: CommandRules): (cells: readonly string[]) => string {
  if (text === '') throw new UsageError("--command needs a command, such as --command='tool {resource}'.");
  const fillers = parseTemplate(text).map((part) => {
    if (typeof part === 'string') return () => part;
    const index = requireColumn(header, part.column, ` For braces as they are, write {{${part.column}}}.`);
    const secret = settings.find((column) => column.index === index && column.variable.secret)?.name;
    if (secret) throw new UsageError(`--command would write {${part.column}}, a secret, to the log. Use "$${secret}".`);
    return (cells: readonly string[]) => part.insert(cells[index] ?? '');
  });
  return (cells) => fillers.map((fill) => fill(cells)).join('');
}

function footballBuilder({ header, settings, football }: CommandRules): (cells: readonly string[]) => RowCommand {
  const indexes = MIGRATION_COLUMNS.map((name) => findColumn(header, name));
  const others = settings.filter(({ index }) => !indexes.includes(index));
  return (cells) => {
    const given = indexes.map((index) => cells[index] ?? '');
    if (given.includes('')) throw new UsageError(`the ${MIGRATION_COLUMNS[given.indexOf('')]} is empty.`);
    const [resource = '', source = '', target = ''] = given;
    const all = rowSettings(others, cells, true);
    const shown = all.filter(({ secret }) => !secret).map(({ name, text }) => `--${name}=${text}`);
    const options = [`--source=${source}`, ...shown];
    const dashed = resource.startsWith('-') || target.startsWith('-');
    const words = dashed ? [...options, '--', resource, target] : [resource, target, ...options];
    return {
      command: quoteWords([...football, 'migrate', ...words]),
      env: asEnvironment(all.filter(({ secret }) => secret)),
    };
  };
}

function asEnvironment(settings: Setting[]): Record<string, string> {
  return Object.fromEntries(settings.map(({ name, text }) => [name, text]));
}
