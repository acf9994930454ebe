import { closeSync, openSync } from 'node:fs';
import { foreignHost } from '../store/host';
import { readMeta, writeMeta } from '../store/meta';
import { type OwnProcess, recordedProcesses } from '../store/processes';
import type { Workspace } from '../store/workspace';
import { UserError } from '../system/errors';
import { builtFile } from '../system/install';
import { isAlive, signalProcess, statIfAlive } from '../system/processes';
import { pollUntil } from '../system/time';
import { needsSupervisor } from './work';

/** How long a supervisor that we have started gets to put itself on record. */
const START_MILLISECONDS = 3000;
const CATCH_UP_MILLISECONDS = 8000;
const STOP_MILLISECONDS = 10_000;
/** The supervisor serves every later caller too, so it gets nothing else of ours. */
const PASSED_ON = ['PATH', 'HOME', 'LOGNAME', 'USER', 'LANG', 'TZ', 'TMPDIR'];

let startedAt = -Infinity;

export function supervisorLog({ stateDir }: Workspace): string {
  return `${stateDir}/supervisor.log`;
}

/** The running supervisor. One that was stopped is continued: it may hold the lock, and jobs need it. */
export function findSupervisor({ db }: Workspace): OwnProcess | undefined {
  for (const recorded of recordedProcesses(db, 'supervisor')) {
    const stat = statIfAlive(recorded);
    if (stat?.stopped) {
      signalProcess(recorded, 'SIGCONT');
      process.stderr.write(`screener: The supervisor (pid ${recorded.pid}) was stopped, and has been continued.\n`);
    }
    if (stat) return recorded;
  }
  return undefined;
}

/** Starts the supervisor if none runs. It does not wait, and costs little, so waiting loops call it. */
export function ensureSupervisor(workspace: Workspace): OwnProcess | undefined {
  const running = findSupervisor(workspace);
  if (running) startedAt = -Infinity;
  else if (performance.now() - startedAt > START_MILLISECONDS && !foreignHost(workspace)) startSupervisor(workspace);
  return running;
}

/** Tells the supervisor that the database has changed. Call it after the commit. */
export function pokeSupervisor(workspace: Workspace): void {
  const running = ensureSupervisor(workspace);
  if (running) signalProcess(running, 'SIGUSR2');
}

/** Has the supervisor look at every job, and waits a bounded time until what it finds is on record. */
export async function catchUp(workspace: Workspace): Promise<void> {
  const { db } = workspace;
  if (!needsSupervisor(db) || foreignHost(workspace)) return;
  findSupervisor(workspace);
  const token = db.write(() => {
    const next = Number(readMeta(db, 'catch_up_wanted') ?? 0) + 1;
    writeMeta(db, 'catch_up_wanted', String(next));
    return next;
  });
  pokeSupervisor(workspace);
  await pollUntil(() => {
    ensureSupervisor(workspace);
    return Number(readMeta(db, 'catch_up_done')) >= token;
  }, CATCH_UP_MILLISECONDS);
}

/** Ends the supervisor, and no job. Returns the one that ran. */
export async function stopSupervisor(workspace: Workspace, onDemandOnly = false): Promise<OwnProcess | undefined> {
  const running = findSupervisor(workspace);
  if (!running) return undefined;
  if (onDemandOnly && readMeta(workspace.db, 'resident') === String(running.pid)) {
    throw new UserError(`"supervisor run" is running for ${workspace.logdir} already (pid ${running.pid}).`);
  }
  signalProcess(running, 'SIGTERM');
  if (await pollUntil(() => !isAlive(running), STOP_MILLISECONDS)) return running;
  throw new UserError(`The supervisor (pid ${running.pid}) does not stop. "kill -9 ${running.pid}" harms no job.`);
}

/** What the supervisor says is holding work up. */
export function supervisorProblem({ db }: Workspace): string | undefined {
  return readMeta(db, 'problem');
}

function startSupervisor(workspace: Workspace): void {
  const { spawn } = require('node:child_process') as typeof import('node:child_process');
  const { stateDir, logdir, host } = workspace;
  const node = [process.execPath, builtFile('supervisor/main.js'), logdir, host];
  const env = Object.fromEntries(PASSED_ON.flatMap((name) => (process.env[name] ? [[name, process.env[name]]] : [])));
  env['PATH'] = `${env['PATH'] ?? ''}:/usr/bin:/bin`;
  const log = openSync(supervisorLog(workspace), 'a', 0o600);
  startedAt = performance.now();
  spawn('bash', ['--norc', builtFile('supervisor/guard.sh'), stateDir, ...node], {
    cwd: '/',
    env,
    detached: true,
    stdio: ['ignore', log, log],
  })
    // Whoever waits for it tries again, and then says that it does not come up.
    .on('error', () => {})
    .unref();
  closeSync(log);
}
