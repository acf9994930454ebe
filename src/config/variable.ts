import { homedir } from 'node:os';
import { resolve } from 'node:path';

/** One setting. Options, conf files, the environment, help and completion all come from a table of these. */
export interface Variable<T = unknown> {
  help: string;
  /** As a user would write it. A function may build on the text of other variables. */
  default: string | ((textOf: (name: string) => string) => string);
  /** For the help and the man page, where the default itself depends on the machine or the user. */
  shownDefault?: string;
  /** Throws an Error whose message says what was expected, such as "a whole number". */
  parse: (text: string) => T;
  aliases?: readonly string[];
  /** Masked wherever values are shown. */
  secret?: boolean;
  /** Dangerous enough that it is never taken from the environment or from a job list's column. */
  explicit?: boolean;
}

/** Shown in the place of a secret. */
export const MASK = '********';

export type VariableTable = Readonly<Record<string, Variable>>;

export type Values<Table extends VariableTable> = { readonly [Name in keyof Table]: ReturnType<Table[Name]['parse']> };

export function asText(text: string): string {
  return text;
}

export function asFlag(text: string): boolean {
  if (/^(1|true|yes|on)$/i.test(text)) return true;
  if (/^(|0|false|no|off)$/i.test(text)) return false;
  throw new Error('0 or 1');
}

export function asCount(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new Error('a whole number');
  return Number(text);
}

export function asNumber(text: string): number {
  if (!/^\d{1,15}(\.\d+)?$/.test(text)) throw new Error('a number such as 10 or 0.5');
  return Number(text);
}

/** An absolute path; the shell does not expand `~` after `--name=`. */
export function asPath(text: string): string {
  if (text === '') throw new Error('a path');
  return resolve(text.replace(/^~(?=\/|$)/, homedir()));
}

export function asPositive(text: string): number {
  if (!/^[1-9]\d{0,5}$/.test(text)) throw new Error('a whole number from 1 to 999999');
  return Number(text);
}
