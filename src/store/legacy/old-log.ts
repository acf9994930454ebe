import { statSync } from 'node:fs';
import type { Outcome } from '../../session/outcome';
import { readRange, sizeOf } from '../../system/files';

const CHUNK_BYTES = 256 * 1024;
const MAX_LINE_BYTES = 128 * 1024;

/** The start of the latest attempt in a log of screener.sh. Each attempt is appended to the earlier ones. */
export interface Opening {
  offset: number;
  at: number;
  title: string;
  /** Empty when the log names none. */
  command: string;
}

export interface Closing {
  at: number;
  outcome: Outcome;
}

export function readOpening(path: string, id: string): Opening {
  for (const offset of linesBackwards(path, 'SCREENER_START ', 0)) {
    const [line = ''] = readRange(path, offset, MAX_LINE_BYTES).toString().split(/\r?\n/, 1);
    // A job may print the header of another session.
    const rest = line.split(` ${id} title=`).slice(1).join(` ${id} title=`);
    const seconds = /^SCREENER_START (\d{1,11}) /.exec(line)?.[1];
    if (!rest || !seconds) continue;
    // The line above has the title alone, which tells where one that holds " cmd=" ends.
    const above = readRange(path, Math.max(0, offset - 4096), Math.min(offset, 4096)).toString();
    const announced = /SCREENER_TITLE=(.*)\r?\n$/.exec(above)?.[1];
    const title = announced && rest.startsWith(`${announced} cmd=`) ? announced : (rest.split(' cmd=', 1)[0] ?? '');
    return { offset, at: Number(seconds) * 1000, title: title || id, command: rest.slice(`${title} cmd=`.length) };
  }
  return { offset: 0, at: changedAt(path), title: id, command: '' };
}

/** How the attempt ended, if the log says so after `from`. A STATUS line that the job printed is no end. */
export function readClosing(path: string, from: number, silentSeconds: number): Closing | undefined {
  for (const offset of linesBackwards(path, 'STATUS=', from)) {
    const start = Math.max(0, offset - 256);
    const above = readRange(path, start, offset - start).toString();
    const [, kind, seconds] = /(?:^|\n)SCREENER_(END|SESSION_LOST|TIMEOUT) (\d{1,11})\b.*\r?\n$/.exec(above) ?? [];
    const status = /^STATUS=(-?\d{1,3})\r?\n/.exec(readRange(path, offset, 16).toString())?.[1];
    if (!kind || !status) continue;
    const at = Number(seconds) * 1000;
    if (kind === 'END') return { at, outcome: { kind: 'exited', code: Number(status) } };
    return {
      at,
      outcome: kind === 'TIMEOUT' ? { kind: 'silent', seconds: silentSeconds, code: null } : { kind: 'lost' },
    };
  }
  return undefined;
}

export function changedAt(path: string): number {
  return Math.floor(statSync(path).mtimeMs);
}

/** Where the lines start that open with `prefix`: the last first, and none before `from`. */
function* linesBackwards(path: string, prefix: string, from: number): Generator<number> {
  const needle = `\n${prefix}`;
  for (let end = sizeOf(path); end > 0 && end >= from; end -= CHUNK_BYTES) {
    const start = Math.max(0, end - CHUNK_BYTES);
    // One byte less than the needle reaches into the next chunk, so that no line is missed or found twice.
    const bytes = readRange(path, start, end - start + needle.length - 1);
    for (let at = bytes.lastIndexOf(needle); at >= 0; at = at > 0 ? bytes.lastIndexOf(needle, at - 1) : -1) {
      if (start + at + 1 < from) return;
      yield start + at + 1;
    }
    if (start === 0 && from === 0 && bytes.toString('latin1', 0, prefix.length) === prefix) yield 0;
  }
}
