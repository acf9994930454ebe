import { UsageError } from '../system/errors';
import { plural } from '../system/text';
import { eachRow, lineError, type Row } from './cells';
import { columnName, type Header } from './header';
import { findLayout } from './layout';
import { MAX_CELL_BYTES, MAX_COLUMNS, MAX_LINES, MAX_ROW_LENGTH, MAX_ROWS } from './limits';
import type { JoblistValues } from './variables';

export interface Table {
  header: Header;
  delimiter: string;
  /** Without blank rows and repeats of the header. */
  rows: Row[];
  notes: string[];
}

/** The header and the rows of a job list's text. */
export function parseTable(text: string, file: string, values: JoblistValues): Table {
  refuseHugeLines(text, file);
  const { delimiter, line, offset, linesAbove } = findLayout(text, file, values);
  const notes = linesAbove ? [`The header is line ${line}; ${plural(linesAbove, 'line')} above it left out.`] : [];
  const rows: Row[] = [];
  let titles: string[] | undefined;
  eachRow(withoutEmptyEnd(text.slice(offset), delimiter), { file, delimiter, firstLine: line }, (row) => {
    refuseHugeCells(row, file);
    if (!titles) titles = row.cells;
    else if (row.cells.every((cell, index) => cell === (titles?.[index] ?? ''))) {
      if (row.cells.some(Boolean)) notes.push(`Line ${row.line} repeats the header, and is left out.`);
    } else if (row.cells.some(Boolean) && rows.push(row) > MAX_ROWS) {
      throw new UsageError(`${file} has more than 100,000 rows, the limit for a job list. Split it.`);
    }
  });
  if (!titles) throw new UsageError(`${file} is empty.`);
  return { header: { file, titles, names: titles.map(columnName) }, delimiter, rows, notes };
}

function refuseHugeLines(text: string, file: string): void {
  for (let line = 1, offset = 0; offset < text.length; line++) {
    const end = text.indexOf('\n', offset) + 1 || text.length;
    if (end - offset > MAX_ROW_LENGTH) throw lineError(file, line, 'the row is longer than 1 MiB, the limit.');
    if (line > MAX_LINES) throw new UsageError(`${file} has more than 2,000,000 lines, the limit for a job list.`);
    offset = end;
  }
}

function refuseHugeCells({ line, cells }: Row, file: string): void {
  if (cells.length > MAX_COLUMNS && cells.slice(MAX_COLUMNS).some(Boolean)) {
    throw lineError(file, line, `the row has more than ${MAX_COLUMNS} cells, the limit.`);
  }
  const index = cells.findIndex((cell) => cell.length * 3 > MAX_CELL_BYTES && Buffer.byteLength(cell) > MAX_CELL_BYTES);
  if (index >= 0) throw lineError(file, line, `cell ${index + 1} is larger than 64 KiB, the limit.`);
}

/** A spreadsheet may save a million empty rows after the last one in use. They are not worth parsing. */
function withoutEmptyEnd(text: string, delimiter: string): string {
  let end = text.length;
  while (end > 0 && (text[end - 1] === '\n' || text[end - 1] === delimiter)) end--;
  const lineEnd = text.indexOf('\n', end);
  return lineEnd < 0 ? text : text.slice(0, lineEnd);
}
