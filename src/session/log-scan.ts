import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { isOwnWaitText, type Marker, parseMarkers, type WaitTexts } from './markers';
import { GATE_MODES } from './states';

const CHUNK_BYTES = 256 * 1024;
const CHUNKS_PER_SCAN = 16;
/** Only this much of a line can hold a marker. */
const MAX_LINE_BYTES = 8 * 1024;
const LF = 10;
const CR = 13;

const chunk = Buffer.allocUnsafe(CHUNK_BYTES);

export interface Scan {
  markers: Marker[];
  /** Where the next scan starts. */
  offset: number;
  size: number;
  /** A scan reads a bounded amount, so that one flood holds up nobody else. */
  more: boolean;
}

/** Finds the markers in a log from `offset` on. An unfinished last line counts only when the log is `complete`. */
export function scanLog(path: string, offset: number, waitTexts: WaitTexts, complete: boolean): Scan {
  const known = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  if (known === offset || known === 0) return { markers: [], offset: known, size: known, more: false };

  const own = GATE_MODES.filter((mode) => isOwnWaitText(waitTexts[mode], mode)).map((mode) => waitTexts[mode]);
  const needles = ['SCREENER_', 'PHASE ', 'FAILURE (', ...own];
  const fd = openSync(path, 'r');
  try {
    const { size } = fstatSync(fd);
    // A log that has shrunk was removed or emptied under us, and begun again.
    const scan: Scan = { markers: [], offset: size < offset ? 0 : offset, size, more: true };
    for (let count = 0; scan.more && count < CHUNKS_PER_SCAN; count++) {
      const bytes = chunk.subarray(0, readSync(fd, chunk, 0, CHUNK_BYTES, scan.offset));
      scan.more = bytes.length === CHUNK_BYTES;
      const lineEnd = Math.max(bytes.lastIndexOf(LF), bytes.lastIndexOf(CR)) + 1;
      const takeAll = (complete && !scan.more) || bytes.length - lineEnd > MAX_LINE_BYTES;
      const lines = bytes.subarray(0, takeAll ? bytes.length : lineEnd);
      for (const line of linesWith(needles, lines)) scan.markers.push(...parseMarkers(line, waitTexts));
      scan.offset += lines.length;
    }
    return scan;
  } finally {
    closeSync(fd);
  }
}

function linesWith(needles: readonly string[], bytes: Buffer): string[] {
  const ends = new Map<number, number>();
  for (const needle of needles) {
    for (let at = bytes.indexOf(needle); at >= 0; ) {
      let start = at;
      let end = at + 1;
      while (start > 0 && bytes[start - 1] !== LF && bytes[start - 1] !== CR) start--;
      while (end < bytes.length && bytes[end] !== LF && bytes[end] !== CR) end++;
      ends.set(start, Math.min(end, start + MAX_LINE_BYTES));
      at = bytes.indexOf(needle, end);
    }
  }
  return [...ends].sort(([a], [b]) => a - b).map(([start, end]) => bytes.toString('utf8', start, end));
}
