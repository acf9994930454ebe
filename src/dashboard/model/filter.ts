import { inCriticalSection, shownInfo, shownTitle } from '../../session/session';
import { isErrorState } from '../../session/states';
import { UsageError } from '../../system/errors';
import { posixRegex } from '../../system/posix-regex';
import { didYouMean } from '../../system/suggest';
import { type Row, remarkOf } from './row';

export type RowTest = (row: Row) => boolean;

const FIELDS = new Map<string, (row: Row) => string>([
  ['id', ({ session }) => session.id],
  ['state', ({ session }) => session.state],
  ['title', ({ session }) => shownTitle(session)],
  ['phase', ({ session }) => session.display.phase],
  ['location', ({ session }) => session.display.location],
  ['info', ({ session }) => shownInfo(session)],
  ['cause', ({ session }) => (isErrorState(session.state) ? remarkOf(session) : '')],
  ['campaign', ({ campaign }) => campaign],
]);

const GROUPS = new Map<string, RowTest>([
  ['is:error', ({ session }) => isErrorState(session.state)],
  ['is:down', ({ session }) => inCriticalSection(session)],
]);

/**
 * Terms are parted by spaces, and all must hold: a word that is anywhere in the row, or a condition as `run`
 * takes it. `!` in front turns one around.
 */
export function parseFilter(text: string, columnNames: ReadonlySet<string>): RowTest {
  const terms = text.match(/(?:"[^"]*"?|[^\s"])+/g) ?? [];
  const tests = terms
    .filter((term) => term !== '!')
    .map((term): RowTest => {
      const test = parseTerm(term.replace(/^!/, '').replaceAll('"', ''), columnNames);
      return term.startsWith('!') ? (row) => !test(row) : test;
    });
  return (row) => tests.every((test) => test(row));
}

function parseTerm(term: string, columnNames: ReadonlySet<string>): RowTest {
  const [, name, operator, value = ''] = /^(?:--)?(.+?)(==|!=|=~|=)(.*)$/s.exec(term) ?? [];
  if (name === undefined) {
    const word = term.toLowerCase();
    return GROUPS.get(word) ?? (({ words }) => words.includes(word));
  }
  const field = fieldNamed(name, columnNames);
  if (operator !== '=~') return (row) => (field(row) === value) === (operator !== '!=');
  const pattern = posixRegex(value, `${name}=~`);
  return (row) => pattern.test(field(row));
}

/** `csv.state` names the job list's column where ours has the same name. */
function fieldNamed(name: string, columnNames: ReadonlySet<string>): (row: Row) => string {
  const own = FIELDS.get(name);
  if (own) return own;
  const column = [name, name.replace(/^csv\./, '')].find((each) => columnNames.has(each));
  if (column !== undefined) return ({ columns }) => (Object.hasOwn(columns, column) ? (columns[column] ?? '') : '');
  throw new UsageError(`There is no column "${name}".${didYouMean(name, [...columnNames, ...FIELDS.keys()])}`);
}
