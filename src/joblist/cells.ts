import { parse } from 'csv-parse/sync';
import { errorCode, UsageError } from '../system/errors';
import { MAX_ROW_LENGTH } from './limits';

export interface Row {
  /** Where the row starts in the file, from 1. */
  line: number;
  cells: string[];
}

const INVISIBLE_ENDS = /^[\u200b-\u200f\u2060]+|[\u200b-\u200f\u2060]+$/g;

export function lineError(file: string, line: number, problem: string): UsageError {
  return new UsageError(`${file}, line ${line}: ${problem}`);
}

/** Hands each row of `text` to `take`, with trimmed cells. The text starts at `firstLine` of the file. */
export function eachRow(
  text: string,
  { file, delimiter, firstLine }: { file: string; delimiter: string; firstLine: number },
  take: (row: Row) => void,
): void {
  let lastLine = firstLine - 1;
  let blankLines = 0;
  const unclosed = (line: number): UsageError =>
    lineError(file, line, 'a cell opens with a quote that is not closed. Inside a quoted cell, write "" for a quote.');
  try {
    parse(text, {
      delimiter,
      record_delimiter: '\n',
      // People type commands with bare quotes in them.
      relax_quotes: true,
      relax_column_count: true,
      skip_empty_lines: true,
      ltrim: true,
      max_record_size: MAX_ROW_LENGTH,
      on_record: (raw: string[], { lines, empty_lines }) => {
        const line = lastLine + 1 + empty_lines - blankLines;
        lastLine = firstLine - 1 + lines;
        blankLines = empty_lines;
        // The parser pairs a lone quote with one in a later row, and keeps both. That would swallow the rows between.
        if (lastLine > line && raw.some((cell) => cell.startsWith('"') && cell.includes('\n'))) throw unclosed(line);
        take({ line, cells: raw.map(tidy) });
        return null;
      },
    });
  } catch (error) {
    const line = lastLine + 1 + ((error as { empty_lines?: number }).empty_lines ?? blankLines) - blankLines;
    if (errorCode(error) === 'CSV_QUOTE_NOT_CLOSED') throw unclosed(line);
    if (errorCode(error) !== 'CSV_MAX_RECORD_SIZE') throw error;
    throw lineError(file, line, 'the row is longer than 1 MiB. Is a quote not closed?');
  }
}

function tidy(cell: string): string {
  // A space after the closing quote makes the parser keep both quotes.
  const padded = cell.startsWith('"') ? /^"([^"]*)"[ \t]+$/.exec(cell) : null;
  return (padded?.[1] ?? cell).replace(INVISIBLE_ENDS, '').trim();
}
