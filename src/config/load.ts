import { errorMessage, UsageError } from '../system/errors';
import { didYouMean } from '../system/suggest';
import type { Assignment } from './conf-files';
import type { Values, Variable, VariableTable } from './variable';

export interface Config<Table extends VariableTable> {
  values: Values<Table>;
  /** Every variable as text. `parseValues` makes values of them again, in another process or later. */
  texts: Readonly<Record<string, string>>;
  /** Where each text came from: `option`, `environment`, `default` or the path of a conf file. */
  origins: Readonly<Record<string, string>>;
  /** The table behind the texts, late variables included. */
  variables: VariableTable;
}

export interface Sources {
  options: ReadonlyMap<string, string>;
  /** What the conf files set. */
  assigned: ReadonlyMap<string, Assignment>;
  environment: NodeJS.ProcessEnv;
}

/** What a session tells its job. No conf file overrules it, or the job would talk to another logdir than its own. */
export const JOB_VARIABLES: readonly string[] = [
  'logdir',
  'screener_logdir',
  'user_name',
  'screener',
  'use_screener',
  'screen_id',
];

/** Resolves every variable without conf files: options, then the environment, then the default. */
export function loadConfig<Table extends VariableTable>(
  table: Table,
  options: ReadonlyMap<string, string>,
  environment: NodeJS.ProcessEnv,
): Config<Table> {
  refuseUnknown(table, options.keys());
  return resolveConfig(table, { options, assigned: new Map(), environment });
}

/** Resolves every variable: options, then conf files, then the environment, then the default. */
export function resolveConfig<Table extends VariableTable>(table: Table, sources: Sources): Config<Table> {
  const given: Record<string, string> = {};
  const origins: Record<string, string> = {};
  for (const [name, variable] of Object.entries(table)) {
    const [text, origin] = lookUp([name, ...(variable.aliases ?? [])], variable, sources) ?? [undefined, 'default'];
    if (text !== undefined) given[name] = text;
    origins[name] = origin;
  }
  const texts = withDefaults(table, given);
  return { values: parseTexts(table, texts, origins), texts, origins, variables: table };
}

/** Typed values from stored texts. A variable that is newer than the texts takes its default. */
export function parseValues<Table extends VariableTable>(
  table: Table,
  stored: Readonly<Record<string, string>>,
): Values<Table> {
  return parseTexts(table, withDefaults(table, stored), {});
}

/** The names and aliases of a table. */
export function namesIn(table: VariableTable): Set<string> {
  return new Set(Object.entries(table).flatMap(([name, { aliases = [] }]) => [name, ...aliases]));
}

/** `flags` are further names worth suggesting, and `advice` follows where there is nothing to suggest. */
export function refuseUnknown(table: VariableTable, names: Iterable<string>, flags: string[] = [], advice = ''): void {
  const known = namesIn(table);
  for (const name of names) {
    if (known.has(name)) continue;
    throw new UsageError(`There is no variable "${name}".${didYouMean(name, [...known, ...flags]) || advice}`);
  }
}

function lookUp(names: string[], variable: Variable, sources: Sources): [string, string] | undefined {
  const { options, assigned, environment } = sources;
  const option = names.map((name) => options.get(name)).find((text) => text !== undefined);
  if (option !== undefined) return [option, 'option'];
  // As in bash, a conf file replaces the environment's value name by name, and an empty value counts as none.
  for (const name of names) {
    const inherited = variable.explicit || !Object.hasOwn(environment, name) ? undefined : environment[name];
    const pinned = inherited && environment['use_screener'] === '1' && JOB_VARIABLES.includes(name);
    const conf = pinned ? undefined : assigned.get(name);
    if (conf?.text) return [conf.text, conf.file];
    if (!conf && inherited) return [inherited, 'environment'];
  }
  return undefined;
}

function withDefaults(table: VariableTable, given: Readonly<Record<string, string>>): Record<string, string> {
  const texts = { ...given };
  const textOf = (name: string): string => {
    const fallback = table[name]?.default;
    if (fallback === undefined || texts[name] !== undefined) return texts[name] ?? '';
    texts[name] = ''; // Ends a circle of defaults.
    texts[name] = typeof fallback === 'string' ? fallback : fallback(textOf);
    return texts[name];
  };
  for (const name of Object.keys(table)) textOf(name);
  return texts;
}

function parseTexts<Table extends VariableTable>(
  table: Table,
  texts: Readonly<Record<string, string>>,
  origins: Readonly<Record<string, string>>,
): Values<Table> {
  const values: Record<string, unknown> = {};
  for (const [name, variable] of Object.entries(table)) {
    const origin = origins[name] ?? 'option';
    const place = origin === 'environment' ? ' in the environment' : origin.startsWith('/') ? ` in ${origin}` : '';
    values[name] = parseVariable(name, variable, texts[name] ?? '', place);
  }
  return values as Values<Table>;
}

/** `place` tells where the text stands, such as ` in the environment`. */
export function parseVariable<T>(name: string, variable: Variable<T>, text: string, place = ''): T {
  try {
    return variable.parse(text);
  } catch (error) {
    const given = variable.secret ? 'something else' : JSON.stringify(text);
    throw new UsageError(`${name} must be ${errorMessage(error)}, but is ${given}${place}.`);
  }
}
