import { errorCode, errorMessage } from './errors';

const ADVICE: readonly [RegExp, string][] = [
  [/ENOSPC|SQLITE_FULL|SQLITE_IOERR_SHMSIZE|SQLITE_IOERR_WRITE/, 'the disk is full: make room, and work goes on'],
  [/EDQUOT/, 'the disk quota is used up: make room, and work goes on'],
  [/EMFILE|ENFILE/, 'no file handle is left: raise "ulimit -n" or fs.file-max'],
  [/SQLITE_BUSY/, 'another process keeps the database locked'],
];

/** An error as one line that names the limit behind it, if there is one. */
export function explainError(error: unknown): string {
  const message = errorMessage(error);
  const advice = ADVICE.find(([pattern]) => pattern.test(`${errorCode(error)} ${message}`))?.[1];
  return advice ? `${advice} (${message})` : message;
}
