import { fstatSync, writeSync } from 'node:fs';
import { errorCode } from '../../system/errors';
import { plainLine } from '../../system/text';

/** Data, on stdout. */
export function printLines(lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

/** Tells without `process.stdout`, whose first use takes as long as a whole list. */
export function mayBeTerminal(): boolean {
  return fstatSync(1).isCharacterDevice();
}

/** As `printLines` and also without `process.stdout`, for a verb that prints nothing else. */
export function printOnly(lines: readonly string[]): void {
  const bytes = Buffer.from(lines.length > 0 ? `${lines.join('\n')}\n` : '');
  let written = 0;
  try {
    while (written < bytes.length) written += writeSync(1, bytes, written);
  } catch (error) {
    if (errorCode(error) === 'EAGAIN') process.stdout.write(bytes.subarray(written));
    else if (errorCode(error) !== 'EPIPE') throw error;
  }
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, process.stdout.isTTY ? 2 : undefined)}\n`);
}

/** A message, on stderr. */
export function say(message: string): void {
  process.stderr.write(`${plainLine(message)}\n`);
}

export function warn(message: string): void {
  say(`screener: ${message}`);
}

/** Bytes on stdout, no faster than they are read. False when nobody reads any more. */
export function printBytes(bytes: Buffer): Promise<boolean> {
  return new Promise((resolve) => process.stdout.write(bytes, (error) => resolve(!error)));
}
