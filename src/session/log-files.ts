import { appendFileSync, closeSync, existsSync, mkdirSync, openSync, renameSync, statSync, unlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { errorCode, ifPresent } from '../system/errors';
import { chunksOf, readTail, sizeOf } from '../system/files';
import { plainLine } from '../system/text';
import { formatTime } from '../system/time';
import type { ExitCodes } from './outcome';
import type { EndedSession, Session } from './session';

/** `folder` is `running`, an end state, or `archive/` and an end state. */
export function logPath(logdir: string, folder: string, id: string): string {
  return `${logdir}/${folder}/${id}.log`;
}

function stamp(at: number): string {
  return `${Math.floor(at / 1000)} ${formatTime('%Y-%m-%d %H:%M:%S', at)}`;
}

export function logHeader(session: Session, at: number): string {
  const title = plainLine(session.title);
  const command = plainLine(session.command);
  return `SCREENER_TITLE=${title}\nSCREENER_START ${stamp(at)} ${session.id} title=${title} cmd=${command}\n`;
}

/** Scripts look for `STATUS=0`, so a bad end never closes with it, whatever a killed job returned. */
export function logFooter(session: EndedSession, codes: ExitCodes): string {
  const { state, exitCode } = session;
  const status = state === 'done' ? 0 : exitCode || (state === 'failed' ? 1 : codes[state]);
  return `SCREENER_END ${stamp(session.endedAt)}\nSTATUS=${status}\n`;
}

/** Appends whole lines. After a crash or a full disk, a second call adds only what is missing. */
export function appendOnce(path: string, lines: string): void {
  const wanted = Buffer.from(`\n${lines}`);
  const size = sizeOf(path);
  // A file starts on a fresh line, so it is treated as if a line end came before it.
  const tail = Buffer.concat([
    Buffer.from(size < wanted.length ? '\n' : ''),
    size ? readTail(path, wanted.length) : Buffer.alloc(0),
  ]);
  let there = Math.min(wanted.length, tail.length);
  while (there > 0 && !tail.subarray(tail.length - there).equals(wanted.subarray(0, there))) there--;
  if (there < wanted.length) inFolder(path, () => appendFileSync(path, wanted.subarray(there)));
}

/** Moves a log, behind whatever is already there: no output is ever overwritten. */
export function moveLog(from: string, to: string): void {
  if (!existsSync(from)) return;
  if (!existsSync(to)) {
    try {
      inFolder(to, () => renameSync(from, to));
      return;
    } catch (error) {
      if (errorCode(error) !== 'EXDEV') throw error;
    }
  }
  const { mode } = statSync(from);
  const fd = inFolder(to, () => openSync(to, 'a', mode));
  try {
    for (const chunk of chunksOf(from)) appendFileSync(fd, chunk);
  } finally {
    closeSync(fd);
  }
  ifPresent(() => unlinkSync(from));
}

function inFolder<T>(path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw error;
    // A logdir that was removed is not brought back.
    if (!existsSync(dirname(dirname(path))) && !dirname(dirname(path)).endsWith('/archive')) throw error;
    mkdirSync(dirname(path), { recursive: true });
    return operation();
  }
}
