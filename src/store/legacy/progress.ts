import type { Database } from '../database';
import { readMeta, writeMeta } from '../meta';

const RUNNING = 'legacy_running';

/** A job that screener.sh still has under running/: where its attempt starts in the log, and how far we have read. */
export interface Followed {
  id: string;
  openedAt: number;
  offset: number;
}

export function readFollowed(db: Database): Followed[] {
  return JSON.parse(readMeta(db, RUNNING) ?? '[]') as Followed[];
}

export function writeFollowed(db: Database, followed: readonly Followed[]): void {
  writeMeta(db, RUNNING, followed.length > 0 ? JSON.stringify(followed) : undefined);
}

/** The logs of a forgotten session stay, and must not bring it back. */
export function noteForgotten(db: Database, id: string, at: number): void {
  writeMeta(db, `forgotten/${id}`, String(at));
}

export function forgottenAt(db: Database, id: string): number {
  return Number(readMeta(db, `forgotten/${id}`) ?? -Infinity);
}
