import { errorCode, errorMessage } from '../system/errors';
import { plainLine } from '../system/text';
import { shortened } from './log-tail';

const MAX_REASON = 400;

/** One short line for whatever a plugin has thrown. */
export function reasonOf(thrown: unknown): string {
  const message = errorMessage(thrown).replace(/\nRequire stack:.*/s, '');
  return shortened(plainLine(message).trim(), MAX_REASON) || (errorCode(thrown) ?? 'an error without a message');
}

export function tooSlow(variable: string, seconds: number): string {
  return `the plugin did not finish within ${seconds} s (${variable})`;
}

export function endedEarly(code: number | null, signal: string | null): string {
  return `the plugin's process ${signal ? `was ended by ${signal}` : `exited with ${code}`} before it was done`;
}
