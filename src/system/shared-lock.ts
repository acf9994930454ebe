import { existsSync, mkdirSync } from 'node:fs';
import type Sqlite from 'better-sqlite3';
import { errorCode, errorMessage, UserError } from './errors';

/** Marks a folder that jobs on other machines use too. */
export const SHARED_TOKEN_FILE = '.screener-shared';

/** Outlasts the moment for which `isLockedElsewhere` holds a file. */
const PATIENCE_MILLISECONDS = 1000;

const held: Sqlite.Database[] = [];

/**
 * Takes a name among all machines that share the folder, for the life of this process; false when another has it.
 * The file server frees it at any death. Node has no call for such a lock, so SQLite takes it, on an empty file.
 */
export function lockAmongMachines(folder: string, name: string): boolean {
  if (!existsSync(`${folder}/${SHARED_TOKEN_FILE}`)) return true;
  const lock = open(folder, name, 'BEGIN EXCLUSIVE', PATIENCE_MILLISECONDS);
  if (lock) held.push(lock);
  return lock !== undefined;
}

export function isLockedElsewhere(folder: string, name: string): boolean {
  return existsSync(pathOf(folder, name)) && open(folder, name, 'PRAGMA schema_version', 0)?.close() === undefined;
}

function pathOf(folder: string, name: string): string {
  return `${folder}/.screener-locks/${name}`;
}

function open(folder: string, name: string, sql: string, timeout: number): Sqlite.Database | undefined {
  let lock: Sqlite.Database | undefined;
  try {
    mkdirSync(pathOf(folder, ''), { recursive: true });
    lock = new (require('better-sqlite3') as typeof Sqlite)(pathOf(folder, name), { timeout });
    return lock.exec(`PRAGMA journal_mode = MEMORY; ${sql}`);
  } catch (error) {
    lock?.close();
    if (errorCode(error) === 'SQLITE_BUSY') return undefined;
    throw new UserError(`${pathOf(folder, name)} cannot be locked: ${errorMessage(error)}`);
  }
}
