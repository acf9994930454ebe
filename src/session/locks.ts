import { existsSync, readdirSync } from 'node:fs';

/** The lock on one session, or without an id on all. */
export function lockPath(logdir: string, id?: string): string {
  return id === undefined ? `${logdir}/lock` : `${logdir}/lock.${id}`;
}

export interface Locks {
  all: boolean;
  ids: ReadonlySet<string>;
}

export function readLocks(logdir: string): Locks {
  const names = existsSync(logdir) ? readdirSync(logdir) : [];
  const ids = names.filter((name) => name.startsWith('lock.')).map((name) => name.slice('lock.'.length));
  return { all: names.includes('lock'), ids: new Set(ids) };
}
