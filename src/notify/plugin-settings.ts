import { asCount, asFlag, asNumber, asPath, asText, type Variable, type VariableTable } from '../config/variable';
import { errorMessage } from '../system/errors';
import type { Plugin, PluginVariable, SettingValue } from './api';

const PARSERS = new Map<string, (text: string) => SettingValue>([
  ['text', asText],
  ['flag', asFlag],
  ['count', asCount],
  ['number', asNumber],
  ['path', (text): string => text && asPath(text)],
]);

/** The variables that a plugin has declared, as rows of the program's table. */
export function declaredVariables({ variables = {} }: Pick<Plugin, 'variables'>): VariableTable {
  return Object.fromEntries(Object.entries(variables).map(([name, declared]) => [name, variableOf(name, declared)]));
}

export function variableOf(name: string, declared: PluginVariable): Variable<SettingValue> {
  const { help, type = 'text', choices, secret } = declared;
  const parseType = PARSERS.get(type);
  if (!parseType) throw new Error(`the type of ${name} must be one of ${[...PARSERS.keys()].join(', ')}`);
  const parse = (text: string): SettingValue => {
    if (choices && !choices.includes(text)) throw new Error(`one of ${choices.join(', ')}`);
    return parseType(text);
  };
  const value = declared.default ?? choices?.[0] ?? (type === 'text' || type === 'path' ? '' : 0);
  const text = String(typeof value === 'boolean' ? Number(value) : value);
  try {
    parse(text);
  } catch (error) {
    throw new Error(`the default of ${name} must be ${errorMessage(error)}`);
  }
  return { help, default: text, parse, secret };
}
