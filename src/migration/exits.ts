import { errorMessage, UsageError, UserError } from '../system/errors';

/** The exit codes of the job protocol. */
export const EXIT = { failed: 1, interrupted: 190, illegal: 191, timeout: 195, serious: 198, critical: 199 } as const;

export function exitCodeOf(error: unknown): number {
  if (error instanceof UsageError) return EXIT.illegal;
  return error instanceof UserError ? error.exitCode : EXIT.failed;
}

/** An error's message, fit to have another sentence follow it. */
export function asSentence(error: unknown): string {
  return errorMessage(error)
    .trim()
    .replace(/(?<![.?!])$/, '.');
}
