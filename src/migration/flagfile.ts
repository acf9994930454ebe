import { closeSync, existsSync, fstatSync, lstatSync, openSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { idForResource, idProblem } from '../session/id';
import { errorCode, errorMessage } from '../system/errors';
import { makeFolder } from '../system/make-folder';
import type { Job } from './job';

export type Mode = 'waiting' | 'delayed' | 'condition';

/** The name that screener knows this job by, or would. */
export function sessionId({ journal }: Job): string {
  const given = process.env.screen_id;
  return given && !idProblem(given) ? given : idForResource(journal.entry.resource);
}

/** Why `screener lock` holds this job; `undefined` when it does not. */
export function lockReason(job: Job): string | undefined {
  for (const name of ['lock', `lock.${sessionId(job)}`]) {
    const path = join(job.values.screener_logdir, name);
    try {
      lstatSync(path);
      return `${path} is set`;
    } catch (error) {
      if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') continue;
      return `there is no telling whether a lock is set (${errorMessage(error)})`;
    }
  }
  return undefined;
}

/** The file whose removal opens a gate. It tells a removal from the loss of its whole folder. */
export class Flagfile {
  readonly path: string;
  private readonly log: string;
  /** Kept open, so that a folder made in its place cannot get the same inode. */
  private folder: number | undefined;
  private hadLog = false;

  constructor(job: Job, mode: Mode) {
    const stem = join(job.values.screener_logdir, 'running', sessionId(job));
    this.path = `${stem}.${mode}`;
    this.log = `${stem}.log`;
  }

  /** Creates it; gives the reason when that fails. */
  raise(message: string): string | undefined {
    this.forgetFolder();
    try {
      makeFolder(dirname(this.path));
      writeFileSync(this.path, `${message}\n`);
      this.folder = openSync(dirname(this.path), 'r');
      this.hadLog = existsSync(this.log);
      return undefined;
    } catch (error) {
      return errorMessage(error);
    }
  }

  look(): 'raised' | 'removed' | 'lost' {
    if (this.folder === undefined) return 'lost';
    try {
      const present = lstatSync(this.path, { throwIfNoEntry: false }) !== undefined;
      const [was, is] = [fstatSync(this.folder), statSync(dirname(this.path))];
      if (was.ino !== is.ino || was.dev !== is.dev) return 'lost';
      if (present) return 'raised';
      // Whoever took the session's log too was emptying the folder.
      return this.hadLog && !existsSync(this.log) ? 'lost' : 'removed';
    } catch {
      return 'lost';
    }
  }

  lower(): void {
    this.forgetFolder();
    try {
      rmSync(this.path, { force: true });
    } catch {
      // It could not be created either.
    }
  }

  private forgetFolder(): void {
    if (this.folder !== undefined) closeSync(this.folder);
    this.folder = undefined;
  }
}
