import { plainLine } from '../../system/text';

/** Data, on stdout. */
export function printLines(lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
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
