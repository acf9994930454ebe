import {
  accessSync,
  chmodSync,
  constants,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  symlinkSync,
} from 'node:fs';
import type { SessionSettings } from '../session/variables';
import { errorCode, errorMessage, UsageError, UserError } from '../system/errors';
import { makeFolder } from '../system/make-folder';
import { Database } from './database';
import { catchUpOnLegacy, expectsLegacy, searchLegacy } from './legacy/catch-up';
import { findLogs } from './legacy/find-logs';

/** One logdir with its database. */
export interface Workspace {
  logdir: string;
  /** Private to the user: the database, the spool and the sockets. */
  stateDir: string;
  /** This machine's name. */
  host: string;
  db: Database;
  settings: WorkspaceSettings | SessionSettings;
}

export type WorkspaceSettings = Pick<SessionSettings, 'screener_logdir' | 'screener_state_dir' | 'screener_host'>;

export function stateDirOf(logdir: string): string {
  return `${logdir}/.screener`;
}

export function databasePath(logdir: string): string {
  return `${stateDirOf(logdir)}/screener.db`;
}

/** Opens a logdir, and makes it if need be. What screener.sh has left in it is imported. */
export function openWorkspace(settings: WorkspaceSettings): Workspace {
  const workspace = connect(settings);
  catchUpOnLegacy(workspace);
  searchLegacy(workspace);
  return workspace;
}

function connect(settings: WorkspaceSettings): Workspace {
  const logdir = settings.screener_logdir;
  try {
    makeFolder(`${logdir}/running`);
    for (const folder of [logdir, `${logdir}/running`]) accessSync(folder, constants.W_OK);
    placeStateDir(logdir, settings.screener_state_dir);
    mkdirSync(`${stateDirOf(logdir)}/spool`, { recursive: true, mode: 0o700 });
    accessSync(stateDirOf(logdir), constants.W_OK);
  } catch (error) {
    if (error instanceof UserError || errorCode(error) === 'ENOSPC') throw error;
    throw new UsageError(`The logdir ${logdir} cannot be written (${errorMessage(error)}). Nothing was changed.`);
  }
  return workspaceOn(new Database(databasePath(logdir)), settings);
}

/** For looking only: a logdir that was never used stays as it is, and has no sessions. */
export function inspectWorkspace(settings: WorkspaceSettings): Workspace {
  const logdir = settings.screener_logdir;
  const used = lstatSync(stateDirOf(logdir), { throwIfNoEntry: false }) !== undefined;
  if (!used && findLogs(logdir).size === 0) return workspaceOn(new Database(':memory:'), settings);
  const workspace = connect(settings);
  catchUpOnLegacy(workspace);
  if (expectsLegacy(workspace)) searchLegacy(workspace);
  return workspace;
}

function workspaceOn(db: Database, settings: WorkspaceSettings): Workspace {
  return {
    logdir: settings.screener_logdir,
    stateDir: stateDirOf(settings.screener_logdir),
    host: settings.screener_host,
    db,
    settings,
  };
}

/** A state folder elsewhere is reached through a link, so that every caller finds the same database. */
function placeStateDir(logdir: string, elsewhere: string): void {
  const link = stateDirOf(logdir);
  if (!lstatSync(link, { throwIfNoEntry: false })) {
    if (elsewhere && elsewhere !== link) linkStateDir(link, elsewhere);
    else mkdirSync(link, { recursive: true, mode: 0o700 });
  }
  if (!existsSync(link)) {
    throw new UserError(`${link} points to a folder that this machine does not have. Use the machine that has it.`);
  }
  if (elsewhere && (!existsSync(elsewhere) || realpathSync(elsewhere) !== realpathSync(link))) {
    throw new UsageError(
      `screener_state_dir is ${elsewhere}, but ${logdir} already keeps its state in ${realpathSync(link)}. ` +
        `To move it, wait until nothing is live, move that folder, and make ${link} a link to it.`,
    );
  }
}

function linkStateDir(link: string, elsewhere: string): void {
  makeFolder(elsewhere, 0o700);
  if (readdirSync(elsewhere).length > 0 && !existsSync(link)) {
    throw new UsageError(`screener_state_dir ${elsewhere} is not empty. Each logdir needs a folder of its own.`);
  }
  chmodSync(elsewhere, 0o700);
  try {
    symlinkSync(elsewhere, link);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  }
}
