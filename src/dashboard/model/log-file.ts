import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { setImmediate as breathe } from 'node:timers/promises';
import { logOf } from '../../store/logs';
import { findSession } from '../../store/sessions';
import type { Workspace } from '../../store/workspace';
import { ifPresent } from '../../system/errors';
import { stripEscapes } from '../../system/text';

export interface LogLine {
  start: number;
  /** Where the next line starts. */
  end: number;
  text: string;
}

const LF = 10;
/** A longer line is shown as several. */
const MAX_LINE_BYTES = 2048;
const SEARCH_BYTES = 128 * 1024;

/** A log of any size, read by offset. It stays open, so that it may move to another folder meanwhile. */
export class LogFile {
  private constructor(private readonly fd: number) {}

  static open(path: string): LogFile | undefined {
    return ifPresent(() => new LogFile(openSync(path, constants.O_RDONLY | constants.O_NONBLOCK)));
  }

  static ofSession({ db, logdir }: Workspace, id: string): LogFile | undefined {
    const session = findSession(db, id);
    const path = session && logOf(logdir, session);
    return path ? LogFile.open(path) : undefined;
  }

  close(): void {
    closeSync(this.fd);
  }

  size(): number {
    return fstatSync(this.fd).size;
  }

  linesFrom(start: number, count: number): LogLine[] {
    return split(this.read(start, count * MAX_LINE_BYTES), start, count);
  }

  linesBefore(end: number, count: number): LogLine[] {
    const lines: LogLine[] = [];
    const from = Math.max(0, end - (count + 1) * MAX_LINE_BYTES);
    const bytes = this.read(from, end - from);
    for (let to = bytes.length; to > 0 && lines.length < count; ) {
      const start = Math.max(to < 2 ? 0 : bytes.lastIndexOf(LF, to - 2) + 1, to - MAX_LINE_BYTES);
      lines.unshift({ start: from + start, end: from + to, text: shown(bytes.toString('utf8', start, to)) });
      to = start;
    }
    return lines;
  }

  /** The first line with the text from `offset` on, or the last before it, in any case. It lets keys through meanwhile. */
  async find(text: string, offset: number, backwards: boolean, signal: AbortSignal): Promise<LogLine | undefined> {
    const wanted = text.toLowerCase();
    for (let at = offset; !signal.aborted; await breathe()) {
      let from = backwards ? Math.max(0, at - SEARCH_BYTES) : at;
      let bytes = this.read(from, backwards ? at - from : SEARCH_BYTES);
      if (bytes.length === 0) break;
      // The line that the piece cuts through belongs to the next piece.
      const cut = backwards ? bytes.indexOf(LF) + 1 : bytes.lastIndexOf(LF) + 1;
      if (bytes.length === SEARCH_BYTES && cut > 0 && cut < bytes.length) {
        bytes = backwards ? bytes.subarray(cut) : bytes.subarray(0, cut);
        if (backwards) from += cut;
      }
      if (stripEscapes(bytes.toString()).toLowerCase().includes(wanted)) {
        const hits = split(bytes, from, Infinity).filter((line) => line.text.toLowerCase().includes(wanted));
        if (hits.length > 0) return hits.at(backwards ? -1 : 0);
      }
      at = backwards ? from : from + bytes.length;
    }
    return undefined;
  }

  private read(start: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(this.fd, bytes, 0, length, start));
  }
}

function split(bytes: Buffer, offset: number, count: number): LogLine[] {
  const lines: LogLine[] = [];
  for (let start = 0; start < bytes.length && lines.length < count; ) {
    const end = Math.min(bytes.indexOf(LF, start) + 1 || bytes.length, start + MAX_LINE_BYTES);
    lines.push({ start: offset + start, end: offset + end, text: shown(bytes.toString('utf8', start, end)) });
    start = end;
  }
  return lines;
}

/** Of a line that was drawn over and over, as a progress bar is, the last drawing. */
function shown(line: string): string {
  const text = stripEscapes(line).replace(/\n$/, '').split('\r').findLast(Boolean) ?? '';
  let added = 0;
  return text
    .replace(/\t/g, (_, at: number) => {
      const width = 8 - ((at + added) % 8);
      added += width - 1;
      return ' '.repeat(width);
    })
    .replace(/[\x00-\x1f\x7f-\x9f]/g, '');
}
