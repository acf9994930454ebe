import { readRange, sizeOf } from '../system/files';
import { stripEscapes } from '../system/text';

const READ_BYTES = 128 * 1024;
const MAX_CHARACTERS = 32 * 1024;
const MAX_LINE = 500;

/** The end of a log as a person would have seen it. A log that cannot be read must not cost the notification. */
export function logTail(path: string, lines: number): string | null {
  if (lines === 0) return null;
  try {
    const size = sizeOf(path);
    const start = Math.max(0, size - READ_BYTES);
    const text = readRange(path, start, size - start).toString('utf8');
    // The first line is cut, maybe within an escape sequence.
    return readableTail(start > 0 ? text.replace(/^[^\n]*\n(?=.)/s, '') : text, lines) || null;
  } catch {
    return null;
  }
}

export function readableTail(text: string, lines: number): string {
  const kept = text.trimEnd().split('\n').slice(-lines).map(readableLine);
  let length = kept.reduce((sum, line) => sum + line.length + 1, 0);
  while (length > MAX_CHARACTERS) length -= (kept.shift()?.length ?? 0) + 1;
  return kept.join('\n');
}

/** Of a progress bar that has redrawn itself, the last state is left. */
function readableLine(line: string): string {
  const drawn = stripEscapes(line).split('\r').findLast(Boolean) ?? '';
  return shortened(drawn.replace(/[\x00-\x08\x0a-\x1f\x7f-\x9f]/g, ''), MAX_LINE);
}

/** At most `length` characters, never with half of one. */
export function shortened(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 3).replace(/[\ud800-\udbff]$/, '')}...`;
}
