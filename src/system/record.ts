import { closeSync, fsyncSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { ifPresent, UserError } from './errors';
import { makeFolder } from './make-folder';

/** A JSON object with a `version`, as `writeRecord` stores it. A newer or a damaged one is refused, and left alone. */
export function readRecord<T>(path: string, version: number): T | undefined {
  const text = ifPresent(() => readFileSync(path, 'utf8'));
  if (text === undefined) return undefined;
  const { version: found, ...record } = parseObject(text);
  if (found === version) return record as T;
  if (typeof found === 'number' && found > version) {
    throw new UserError(`${path} has format ${found}, and this release reads only ${version}. Use a newer release.`);
  }
  throw new UserError(`${path} is damaged: it is not a JSON object with "version": ${version}.`);
}

export function writeRecord(path: string, version: number, record: object): void {
  writePrivately(path, `${JSON.stringify({ version, ...record }, null, 2)}\n`);
}

/** Only the owner can read the file, and a crash leaves the old content or the new one. */
export function writePrivately(path: string, text: string): void {
  makeFolder(dirname(path), 0o700);
  const draft = `${path}.${process.pid}.new`;
  rmSync(draft, { force: true });
  const file = openSync(draft, 'wx', 0o600);
  try {
    writeFileSync(file, text);
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
  renameSync(draft, path);
  const folder = openSync(dirname(path), 'r');
  try {
    fsyncSync(folder);
  } finally {
    closeSync(folder);
  }
}

function parseObject(text: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(text) };
  } catch {
    return {};
  }
}
