import { parseVariable } from '../config/load';
import { UsageError } from '../system/errors';
import { posixRegex } from '../system/posix-regex';
import { CONDITION, MAX_PER } from './condition-words';
import { columnName, type Header, requireColumn } from './header';
import { joblistVariables } from './variables';

export interface Condition {
  /** As typed. */
  word: string;
  column: string;
  holds: (value: string) => boolean;
  /** From a `--max-per` before it; 0 is no limit. */
  maxPer: number;
}

/** The conditions among the words that `isSelectionWord` picked, checked against the list's columns. */
export function parseConditions(words: readonly string[], header: Header): Condition[] {
  const conditions: Condition[] = [];
  let maxPer: number | undefined;
  for (const word of words) {
    const limit = MAX_PER.exec(word);
    if (limit) {
      if (maxPer !== undefined) throw missingCondition(maxPer);
      maxPer = parseVariable('--max-per', joblistVariables.max, limit[1] ?? '');
      continue;
    }
    const [, column = '', operator = '', text = ''] = CONDITION.exec(word) ?? [];
    const pathAdvice =
      operator === '=~' && text.startsWith('/') ? ' A variable with a path in ~ goes before the verb.' : '';
    requireColumn(header, column, pathAdvice);
    conditions.push({ word, column: columnName(column), holds: test(column, operator, text), maxPer: maxPer ?? 0 });
    maxPer = undefined;
  }
  if (maxPer) throw missingCondition(maxPer);
  return conditions;
}

function missingCondition(limit: number): UsageError {
  return new UsageError(`--max-per=${limit} needs a condition after it to name its column, such as --dst_network=~.`);
}

/** macOS writes ü as two code points, and a terminal as one. */
function test(column: string, operator: string, text: string): (value: string) => boolean {
  const wanted = text.normalize();
  if (operator !== '=~') return (value) => (value.normalize() === wanted) === (operator === '==');
  const regex = posixRegex(wanted, `The pattern for ${column}`);
  return (value) => regex.test(value.normalize());
}
