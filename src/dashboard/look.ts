import type { State } from '../session/states';

/** What a colour means. The dashboard and the plain verbs each turn it into their own codes. */
export type Tone = 'plain' | 'faint' | 'accent' | 'good' | 'busy' | 'attention' | 'held' | 'bad' | 'alarm';

export const STATE_TONES: Readonly<Record<State, Tone>> = {
  critical: 'alarm',
  serious: 'bad',
  interrupted: 'bad',
  illegal: 'bad',
  timeouted: 'bad',
  failed: 'bad',
  waiting: 'attention',
  delayed: 'held',
  condition: 'held',
  running: 'busy',
  queued: 'faint',
  done: 'good',
};

/** What needs a person comes first. */
export const STATES_BY_URGENCY = Object.keys(STATE_TONES) as readonly State[];

/** Follows no-color.org. */
export function wantsColour(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && !process.env['NO_COLOR'] && process.env['TERM'] !== 'dumb';
}

export const IS_UTF8 = /utf-?8/i.test(process.env['LC_ALL'] || process.env['LC_CTYPE'] || process.env['LANG'] || '');

const UNICODE = {
  full: '━',
  half: '╸',
  empty: '┄',
  rule: '─',
  side: '│',
  corners: '╭╮╰╯',
  cut: '…',
  dot: '·',
  up: '↑',
  down: '↓',
};
const ASCII = {
  full: '#',
  half: '-',
  empty: '.',
  rule: '-',
  side: '|',
  corners: '++++',
  cut: '~',
  dot: '-',
  up: '^',
  down: 'v',
};

export const GLYPHS = IS_UTF8 ? UNICODE : ASCII;

/** The two parts of a bar, which differ in shape and not only in colour. It is full only when all is done. */
export function barParts(fraction: number, width: number): [filled: string, rest: string] {
  const halves = Math.floor(Math.max(0, Math.min(1, fraction || 0)) * width * 2);
  const filled = GLYPHS.full.repeat(Math.floor(halves / 2)) + (halves % 2 ? GLYPHS.half : '');
  return [filled, GLYPHS.empty.repeat(width - filled.length)];
}
