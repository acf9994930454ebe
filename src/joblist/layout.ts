import { UsageError } from '../system/errors';
import { posixRegex } from '../system/posix-regex';
import { eachRow } from './cells';
import { titleMatches } from './header';
import type { JoblistValues } from './variables';

const DELIMITERS = [';', ',', '\t', '|'];
const LINES_SEARCHED = 50;

export interface Layout {
  delimiter: string;
  /** The header's line, from 1, and where in the text it starts. */
  line: number;
  offset: number;
  /** How many lines above it hold something. */
  linesAbove: number;
}

/** Finds the header among titles and blank rows, and with it the delimiter. */
export function findLayout(text: string, file: string, values: JoblistValues): Layout {
  const anywhere = posixRegex(values.csv_id_fields, 'csv_id_fields', 'i');
  const whole = new RegExp(`^(?:${anywhere.source})$`, anywhere.flags);
  let delimiters = values.csv_delim ? [values.csv_delim] : DELIMITERS;
  let best: (Layout & { rank: number; width: number }) | undefined;
  let first: string | undefined;
  let linesAbove = 0;
  for (
    let offset = 0, line = 1, end = 0;
    offset < text.length && linesAbove < LINES_SEARCHED;
    offset = end + 1, line++
  ) {
    end = text.indexOf('\n', offset);
    if (end < 0) end = text.length;
    const content = text.slice(offset, end);
    if (!/[^\s;,|"]/.test(content)) continue;
    const declared = first === undefined ? /^"?sep=(.)"?[;,\s]*$/i.exec(content)?.[1] : undefined;
    if (declared) {
      delimiters = [values.csv_delim || declared];
      continue;
    }
    first ??= content;
    for (const delimiter of delimiters) {
      const titles = titlesAt(text, offset, end, delimiter);
      if (!titles.some((title) => titleMatches(title, anywhere))) continue;
      // A title such as "Resources to move" matches too, but neither exactly nor beside other columns.
      const rank = (titles.some((title) => titleMatches(title, whole)) ? 2 : 0) + (titles.length > 1 ? 1 : 0);
      if (!best || rank > best.rank || (rank === best.rank && line === best.line && titles.length > best.width)) {
        best = { delimiter, line, offset, linesAbove, rank, width: titles.length };
      }
    }
    if (best?.rank === 3) break;
    linesAbove++;
  }
  if (best) return best;
  if (first === undefined) throw new UsageError(`${file} is empty.`);
  throw new UsageError(
    `${file} has no id column: no header matches csv_id_fields (${values.csv_id_fields}). ` +
      `It starts with ${JSON.stringify(first.slice(0, 80))}. Name a column screen_id, or set csv_id_fields.`,
  );
}

/** The filled cells of the row that starts at `offset`. A quoted title may go on over the next few lines. */
function titlesAt(text: string, offset: number, end: number, delimiter: string): string[] {
  for (let tries = 0, stop = end; tries < 10 && stop >= 0; tries++, stop = text.indexOf('\n', stop + 1)) {
    try {
      const rows: string[][] = [];
      eachRow(text.slice(offset, stop), { file: '', delimiter, firstLine: 1 }, ({ cells }) => rows.push(cells));
      return rows[0]?.filter(Boolean) ?? [];
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
    }
  }
  return [];
}
