import { isAlive, type ProcessRef } from '../system/processes';
import type { Database } from './database';

export type Role = 'supervisor' | 'holder';

export interface OwnProcess extends ProcessRef {
  /** Which installation of the package it runs. */
  build: string;
}

export function recordedProcesses(db: Database, role: Role): OwnProcess[] {
  return db.all<OwnProcess>('SELECT pid, started, boot, build FROM processes WHERE role = ? ORDER BY started', role);
}

export function liveProcesses(db: Database, role: Role): OwnProcess[] {
  return recordedProcesses(db, role).filter(isAlive);
}

export function recordProcess(db: Database, role: Role, { pid, started, boot, build }: OwnProcess): void {
  db.run('INSERT OR REPLACE INTO processes VALUES (?, ?, ?, ?, ?)', pid, role, started, boot, build);
}

export function dropProcess(db: Database, { pid, started }: ProcessRef): void {
  db.run('DELETE FROM processes WHERE pid = ? AND started = ?', pid, started);
}
