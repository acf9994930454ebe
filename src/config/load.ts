import { errorMessage, UsageError } from '../system/errors';
import { didYouMean } from '../system/suggest';
import type { Values, VariableTable } from './variable';

export interface Config<Table extends VariableTable> {
  values: Values<Table>;
  /** Every variable as text. `parseValues` makes values of them again, in another process or later. */
  texts: Readonly<Record<string, string>>;
  /** Where each text came from: `option`, `environment`, `default` or the path of a conf file. */
  origins: Readonly<Record<string, string>>;
}

/** Resolves every variable: options, then the environment, then the default. */
export function loadConfig<Table extends VariableTable>(
  table: Table,
  options: ReadonlyMap<string, string>,
  environment: NodeJS.ProcessEnv,
): Config<Table> {
  const texts: Record<string, string> = {};
  const origins: Record<string, string> = {};
  const known = new Set<string>();
  for (const [name, variable] of Object.entries(table)) {
    const names = [name, ...(variable.aliases ?? [])];
    for (const each of names) known.add(each);
    const option = names.map((each) => options.get(each)).find((text) => text !== undefined);
    const inherited = variable.explicit ? undefined : names.map((each) => environment[each]).find(Boolean);
    const fallback = (): string =>
      typeof variable.default === 'string' ? variable.default : variable.default((other) => texts[other] ?? '');
    texts[name] = option ?? inherited ?? fallback();
    origins[name] = option !== undefined ? 'option' : inherited !== undefined ? 'environment' : 'default';
  }
  for (const name of options.keys()) {
    if (!known.has(name)) throw new UsageError(`There is no variable "${name}".${didYouMean(name, known)}`);
  }
  return { values: parseValues(table, texts), texts, origins };
}

/** Typed values from stored texts. A variable that is newer than the texts takes its default. */
export function parseValues<Table extends VariableTable>(
  table: Table,
  stored: Readonly<Record<string, string>>,
): Values<Table> {
  const texts = { ...stored };
  const values: Record<string, unknown> = {};
  for (const [name, variable] of Object.entries(table)) {
    texts[name] ??=
      typeof variable.default === 'string' ? variable.default : variable.default((other) => texts[other] ?? '');
    try {
      values[name] = variable.parse(texts[name]);
    } catch (error) {
      const given = variable.secret ? 'something else' : JSON.stringify(texts[name]);
      throw new UsageError(`${name} must be ${errorMessage(error)}, but is ${given}.`);
    }
  }
  return values as Values<Table>;
}
