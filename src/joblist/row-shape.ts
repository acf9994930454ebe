import { UsageError } from '../system/errors';
import type { Row } from './cells';
import type { CommandSource } from './command';
import type { Table } from './table';

/** A line that someone commented out. A ticket number such as #4711 in the first column is data. */
export function isComment({ cells: [first = '', ...others] }: Row, startsWithIdOrCommand: boolean): boolean {
  return first.startsWith('#') && (startsWithIdOrCommand || !/^#\d/.test(first) || !others.some(Boolean));
}

/** Makes the check that no bare delimiter has cut a cell in two: half a command must never run. */
export function shapeCheck({ header, delimiter, rows }: Table, source: CommandSource): (row: Row) => void {
  const width = header.titles.length;
  const commandAt = source.kind === 'column' ? source.index : undefined;
  // Some exports end every row but the header with a delimiter.
  const uniform = rows.length > 1 && rows.every(({ cells }) => cells.length === rows[0]?.cells.length);
  const sign = delimiter === '\t' ? 'a tab' : `"${delimiter}"`;
  const advice = `Put a cell that holds ${sign} in double quotes, and double each quote inside it.`;
  return ({ cells }) => {
    const filled = cells.findLastIndex(Boolean) + 1;
    const shifted = cells.length > width && !uniform && filled > (commandAt ?? width - 2) + 1;
    if (filled > width || shifted) {
      throw new UsageError(`the row has ${cells.length} cells, but the header has ${width}. ${advice}`);
    }
    if (commandAt === undefined) return;
    if (header.titles[commandAt + 1] === '' && cells[commandAt + 1]) {
      throw new UsageError(`the command runs on into a column without a header. ${advice}`);
    }
    if (cells.length > commandAt + 1 && /(?<!\\)(\\\\)*\\$/.test(cells[commandAt] ?? '')) {
      throw new UsageError(`the command ends in a backslash, which does not protect ${sign}. ${advice}`);
    }
  };
}
