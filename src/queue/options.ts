import { parseVariable } from '../config/load';
import { columnName, type Header, requireColumn } from '../joblist/header';
import { UsageError } from '../system/errors';
import { DURATION_FORMS, parseDuration } from './duration';
import { type Halt, type Rate, type Rules, ruleColumns, type Share } from './rules';
import { Window } from './window';
import { isTimezone } from './zone';

/** Every value that each option was given, by its name without the dashes in front. */
export type RuleOptions = Readonly<Record<string, readonly string[] | undefined>>;

const OFF = /^(none|off)$/i;
const RATE_WORDS: [RegExp, Rate['per']][] = [
  [/^(s|sec|second)$/, 's'],
  [/^(m|min|minute)$/, 'min'],
  [/^(h|hour)$/, 'h'],
  [/^(d|day)$/, 'd'],
];

/** The rules after these options. What they do not name stays, and `none` takes a rule away. */
export function applyOptions(old: Rules, options: RuleOptions, header: Header): Rules {
  const last = <T>(name: string, kept: T, parse: (text: string) => T): T => {
    const text = options[name]?.at(-1);
    return text === undefined ? kept : parsed(name, text, parse);
  };
  const windows = (name: string, kept: string | null): string | null =>
    options[name] ? parsed(name, options[name].join('; '), orNone(asWindow)) : kept;

  const classColumn = last('class', old.classColumn, orNone(asColumn));
  const limits = new Map(old.limits.map(({ column, max }) => [column, max]));
  for (const text of options['limit'] ?? []) {
    const { column, max } = parsed('limit', text, asLimit);
    if (max !== null) limits.set(column, max);
    else if (!limits.delete(column)) requireColumn(header, column);
  }
  const shares = new Map(classColumn === old.classColumn ? old.shares.map((share) => [share.value, share]) : []);
  for (const text of options['share'] ?? []) {
    const { value, share } = parsed('share', text, asShare);
    if (share) shares.set(value, share);
    else shares.delete(value);
  }
  const rules: Rules = {
    parallel: last('parallel', old.parallel, orNone(asPositive)),
    limits: [...limits].map(([column, max]) => ({ column, max })),
    rate: last('rate', old.rate, orNone(asRate)),
    window: windows('window', old.window),
    timezone: last('timezone', old.timezone, asTimezone),
    cutoverWindow: windows('cutover-window', old.cutoverWindow),
    cutovers: last('cutovers', old.cutovers, orNone(asPositive)),
    retries: last('retries', old.retries, asRetries),
    backoffSeconds: last('backoff', old.backoffSeconds, asSeconds),
    halt: last('halt', old.halt, orNone(asHalt)),
    canary: last('canary', old.canary, (text) => (text === '0' ? null : orNone(asPositive)(text))),
    classColumn,
    shares: [...shares.values()],
  };
  for (const column of ruleColumns(rules)) requireColumn(header, column);
  refuseContradictions(rules);
  return rules;
}

function refuseContradictions({ parallel, shares, classColumn, window, cutoverWindow, timezone }: Rules): void {
  if (shares.length > 0 && classColumn === null) throw new UsageError('--share needs --class=<column>.');
  if (classColumn !== null && parallel === null) {
    throw new UsageError('--class divides the slots of --parallel=<n>, which is not set.');
  }
  const reserved = shares.reduce((sum, { reservation }) => sum + reservation, 0);
  if (parallel !== null && reserved > parallel) {
    throw new UsageError(`The reservations of --share add up to ${reserved}, which is above --parallel=${parallel}.`);
  }
  if ((window ?? cutoverWindow) !== null && !isTimezone(timezone)) {
    throw new UsageError("This machine's time zone has no name. Give one, such as --timezone=Europe/Berlin.");
  }
}

function parsed<T>(name: string, text: string, parse: (text: string) => T): T {
  return parseVariable(`--${name}`, { help: '', default: '', parse }, text.trim());
}

function orNone<T>(parse: (text: string) => T): (text: string) => T | null {
  return (text) => (OFF.test(text) ? null : parse(text));
}

/** 0 is refused: some would mean "no limit" by it, and some "start nothing". */
function asPositive(text: string): number {
  if (!/^\d{1,9}$/.test(text) || Number(text) === 0) throw new Error('a whole number above 0, or "none"');
  return Number(text);
}

function asRetries(text: string): number {
  if (OFF.test(text)) return 0;
  if (!/^\d{1,3}$/.test(text)) throw new Error('a whole number below 1000');
  return Number(text);
}

function asColumn(text: string): string {
  if (columnName(text) === '') throw new Error('the name of a column');
  return columnName(text);
}

function asLimit(text: string): { column: string; max: number | null } {
  const [, name = '', max = ''] = /^(.+):\s*(0*[1-9]\d{0,8}|none|off)$/is.exec(text) ?? [];
  if (columnName(name) === '') throw new Error('<column>:<n> with n above 0, such as source_host:2, or <column>:none');
  return { column: columnName(name), max: OFF.test(max) ? null : Number(max) };
}

function asShare(text: string): { value: string; share: Share | null } {
  const match = /^(.*):(?:none|off|(\d{1,9})\/(\d{1,9}(?:\.\d{1,9})?)(?:\/(\d{1,9}|none|max|))?)$/is.exec(text);
  if (!match) throw new Error('<value>:<reservation>/<weight>/<limit>, such as gold:2/3/10, or <value>:none');
  const value = (match[1] ?? '').normalize();
  if (match[2] === undefined) return { value, share: null };
  // As in Ceph, a limit of 0 is none.
  const share = { value, reservation: Number(match[2]), weight: Number(match[3]), limit: Number(match[4]) || null };
  if (share.weight === 0) throw new Error('a share with a weight above 0');
  if (share.reservation > (share.limit ?? Infinity)) throw new Error('a share whose reservation is within its limit');
  return { value, share };
}

function asRate(text: string): Rate {
  const [, starts, word = ''] = /^(\d{1,9}(?:\.\d{1,3})?)\s*\/\s*([a-z]+)$/.exec(text.toLowerCase()) ?? [];
  const per = RATE_WORDS.find(([pattern]) => pattern.test(word))?.[1];
  if (!per || Number(starts) === 0) throw new Error('a number of starts above 0 per s, min, h or d, such as 10/min');
  return { starts: Number(starts), per };
}

function asHalt(text: string): Halt {
  if (/^\d{1,9}$/.test(text) && Number(text) > 0) return { kind: 'count', failures: Number(text) };
  const percent = Number(/^(\d{1,3}(?:\.\d{1,3})?) ?%$/.exec(text)?.[1]);
  if (percent > 0 && percent <= 100) return { kind: 'percent', percent };
  throw new Error('a number of failures above 0, or a share up to 100%, such as 5 or 10%');
}

function asWindow(text: string): string {
  new Window(text, 'UTC');
  return text.replace(/\s+/g, ' ');
}

function asTimezone(text: string): string {
  if (!isTimezone(text)) throw new Error('the name of a time zone, such as Europe/Berlin or UTC');
  return text;
}

function asSeconds(text: string): number {
  const seconds = parseDuration(text);
  if (seconds === undefined) throw new Error(DURATION_FORMS);
  return seconds;
}
