import stringWidth from 'string-width';
import { plainLine } from '../../system/text';
import { GLYPHS } from '../look';

const ONLY_ASCII = /^[ -~]*$/;
/** These turn the line around, or make terminals disagree about its width. */
const UNSHOWN = /[\p{Cf}\p{Cs}\p{Zl}\p{Zp}\p{Variation_Selector}\p{Emoji_Modifier}]/u;
const COMBINING = /[\p{Mn}\p{Me}]/u;
const WIDE_EMOJI = /\p{Emoji_Presentation}/u;
const HALF_A_FLAG = /\p{Regional_Indicator}/u;
const MAX_CELL_LENGTH = 8;

const widths = new Map<string, number>();

/** -1 for a character that is left out. */
function characterWidth(character: string): number {
  if (character <= '~') return 1;
  let width = widths.get(character);
  if (width === undefined) {
    if (UNSHOWN.test(character)) width = -1;
    else if (COMBINING.test(character)) width = 0;
    else if (HALF_A_FLAG.test(character)) width = 1;
    else width = WIDE_EMOJI.test(character) ? 2 : stringWidth(character);
    widths.set(character, width);
  }
  return width;
}

/** A text as terminal cells, with nothing left that a terminal would obey. An empty cell follows a wide character. */
export function cellsOf(text: string): string[] {
  if (ONLY_ASCII.test(text)) return text.split('');
  const cells: string[] = [];
  for (const character of plainLine(text)) {
    const width = characterWidth(character);
    if (width > 0) cells.push(...(width > 1 ? [character, ''] : [character]));
    else if (width === 0 && cells.length > 0) {
      const base = cells.length - (cells.at(-1) === '' ? 2 : 1);
      if ((cells[base]?.length ?? 0) < MAX_CELL_LENGTH) cells[base] += character;
    }
  }
  return cells;
}

export function widthOf(text: string): number {
  return ONLY_ASCII.test(text) ? text.length : cellsOf(text).length;
}

/** Half of a wide character becomes a space. */
function part(cells: readonly string[], from: number, to: number): string {
  const some = cells.slice(from, to);
  if (some[0] === '') some[0] = ' ';
  if (cells[to] === '' && some.length > 0) some[some.length - 1] = ' ';
  return some.join('');
}

/** At most `width` cells. Ids mostly differ at their ends, so they are cut in the middle. */
export function shorten(text: string, width: number, where: 'start' | 'middle' | 'end' = 'end'): string {
  const cells = cellsOf(text);
  if (cells.length <= width) return cells.join('');
  if (width < 1) return '';
  const head = { start: 0, middle: Math.floor((width - 1) / 2), end: width - 1 }[where];
  return part(cells, 0, head) + GLYPHS.cut + part(cells, cells.length - (width - 1 - head), cells.length);
}

export function padded(text: string, width: number, side: 'left' | 'right' = 'left'): string {
  const short = shorten(text, width);
  const gap = ' '.repeat(Math.max(0, width - widthOf(short)));
  return side === 'left' ? short + gap : gap + short;
}

/** Breaks a text into lines of at most `width` cells; with `atSpaces`, between words where it can. */
export function wrapped(text: string, width: number, atSpaces = false): string[] {
  const cells = cellsOf(text);
  const room = Math.max(2, width);
  const lines: string[] = [];
  let from = 0;
  while (cells.length - from > room) {
    const space = atSpaces ? cells.lastIndexOf(' ', from + room) : -1;
    const to = space > from ? space : from + room - (cells[from + room] === '' ? 1 : 0);
    lines.push(cells.slice(from, to).join(''));
    from = space > from ? to + 1 : to;
  }
  return [...lines, cells.slice(from).join('')];
}
