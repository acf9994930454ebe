import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { isSharedFileSystem } from '../../store/database';
import { foreignHost } from '../../store/host';
import { liveProcesses } from '../../store/processes';
import { inspectWorkspace, type Workspace, type WorkspaceSettings } from '../../store/workspace';
import { errorCode, errorMessage } from '../../system/errors';
import { explainError } from '../../system/limits';
import { isAlive } from '../../system/processes';
import { plural } from '../../system/text';
import { connectToHolder } from '../../terminal/sockets';
import { findSupervisor, supervisorLog } from '../control';
import { checkOutbox } from '../delivery-upkeep';
import { refresh } from '../operations/refresh';
import { needsSupervisor } from '../work';
import { type Finding, finding } from './finding';
import { checkDisk } from './machine';

const DAMAGED = 'stop the supervisor, keep a copy of the file, and rebuild it with the ".recover" command of sqlite3';

const LOGDIR_CHECKS: readonly ((workspace: Workspace) => Finding[] | Promise<Finding[]>)[] = [
  database,
  processes,
  checkOutbox,
];

export async function checkLogdir(settings: WorkspaceSettings, sessions: number): Promise<Finding[]> {
  const logdir = settings.screener_logdir;
  const findings = [writable(logdir), checkDisk('disk', logdir, sessions)];
  try {
    const workspace = inspectWorkspace(settings);
    if (workspace.db.path === ':memory:')
      return [...findings, { subject: 'database', detail: 'none yet', level: 'ok' }];
    if (statSync(workspace.stateDir).dev !== statSync(logdir).dev)
      findings.push(checkDisk('state disk', workspace.stateDir, 0));
    for (const check of LOGDIR_CHECKS) findings.push(...(await check(workspace)));
  } catch (error) {
    const damaged = /SQLITE_(CORRUPT|NOTADB)/.test(errorCode(error) ?? '');
    findings.push(finding('database', explainError(error), false, damaged ? DAMAGED : 'mend that, and ask again'));
  }
  return findings;
}

function writable(logdir: string): Finding {
  let existing = logdir;
  while (!existsSync(existing)) existing = dirname(existing);
  try {
    accessSync(`${existing}/.`, constants.W_OK);
    return { subject: 'logdir', detail: `${logdir} can be written`, level: 'ok' };
  } catch (error) {
    return finding('logdir', errorMessage(error), false, 'mend its owner or mode, or set screener_logdir');
  }
}

function database({ db, stateDir }: Workspace): Finding[] {
  const verdict = db.tuples<[string]>('PRAGMA quick_check(1)')[0]?.[0];
  const mode = statSync(stateDir).mode & 0o777;
  const shared = isSharedFileSystem(stateDir);
  return [
    finding(
      'database',
      verdict === 'ok' ? `version ${db.version()}, sound` : `${db.path}: ${verdict}`,
      verdict === 'ok',
      DAMAGED,
    ),
    finding('privacy', `${stateDir} has mode ${mode.toString(8)}`, (mode & 0o77) === 0, `chmod 700 ${stateDir}/`),
    finding(
      'database disk',
      shared ? 'a network file system: safe while its locks work, but slow' : 'local',
      !shared,
      'for a new logdir, set screener_state_dir to a folder on a local disk',
      'warning',
    ),
  ];
}

async function processes(workspace: Workspace): Promise<Finding[]> {
  const owner = foreignHost(workspace);
  if (owner !== undefined)
    return [finding('supervisor', `belongs to the machine "${owner}"`, false, 'ask there', 'warning')];
  const problem = await refresh(workspace);
  const pid = findSupervisor(workspace)?.pid;
  const holders = liveProcesses(workspace.db, 'holder');
  const mute: number[] = [];
  for (const holder of holders) {
    const connection = await connectToHolder(workspace.stateDir, holder.pid, 3000).catch(() => undefined);
    connection?.channel.socket.destroy();
    if (!connection && isAlive(holder)) mute.push(holder.pid);
  }
  const healthy = !problem && (pid !== undefined || !needsSupervisor(workspace.db));
  const detail = problem ?? (pid ? `runs as pid ${pid}` : healthy ? 'none is needed now' : 'does not start');
  return [
    finding('supervisor', detail, healthy, `see ${supervisorLog(workspace)}`),
    finding(
      'holders',
      mute.length > 0 ? `no answer from ${mute.join(', ')}` : plural(holders.length, 'holder'),
      mute.length === 0,
      `"kill -9 ${mute.join(' ')}" harms no job, and a new holder takes over`,
    ),
  ];
}
