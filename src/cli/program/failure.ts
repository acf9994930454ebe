import { errorCode, errorMessage, UserError } from '../../system/errors';
import { plainLine } from '../../system/text';

const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/^(ENOSPC|EDQUOT|SQLITE_FULL)/, 'Free some space and try again.'],
  [/^(EMFILE|ENFILE)/, 'Raise the limit on open files (ulimit -n).'],
  [/^(EACCES|EPERM|EROFS|SQLITE_(READONLY|CANTOPEN|PERM))/, 'Check the owner and the permissions.'],
  [/^SQLITE_(BUSY|LOCKED)/, 'Another process holds the database; try again.'],
  [/^SQLITE_(CORRUPT|NOTADB)/, 'The database in the logdir is damaged.'],
];

/** What the user reads about an error: one line, and under `debug` the stack below it. */
export function describeFailure(error: unknown, debug: boolean): string {
  const stack = (error as { stack?: unknown } | null | undefined)?.stack;
  return `${plainLine(oneLine(error))}\n${debug && typeof stack === 'string' ? `${stack}\n` : ''}`;
}

function oneLine(error: unknown): string {
  const message = errorMessage(error);
  if (error instanceof UserError) return message;
  const code = errorCode(error) ?? '';
  if (!/^(E[A-Z0-9]+|SQLITE_\w+)$/.test(code)) return `Unexpected error: ${message} (--debug shows where)`;
  const advice = ADVICE.find(([codes]) => codes.test(code))?.[1];
  return `${message.includes(code) ? message : `${code}: ${message}`}.${advice ? ` ${advice}` : ''}`;
}
