import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { placementOf } from '../slurm/placement';
import { throughSlurm } from '../slurm/submission';
import type { OpenAttempt } from '../store/attempts';
import type { StoredContext } from '../store/contexts';
import { findSession, readOrigin } from '../store/sessions';
import type { Workspace } from '../store/workspace';
import { findCommand } from '../system/find-command';
import { builtFile } from '../system/install';
import { quoteWords } from '../system/shell';
import { afterScript, type JobSpec, jobScript } from '../terminal/job-script';
import { ATTEMPT_VARIABLE } from '../terminal/process-tree';
import { spoolOf, writeScript } from '../terminal/spool';

const OWN_COMMANDS = ['screener', 'football'];

/** The terminal stays open for a while after its job. */
export function lingers({ values }: StoredContext): boolean {
  return values.drop_shell || values.sleep > 0;
}

/** Writes the scripts that the attempt's keeper runs. */
export function writeJobFiles(workspace: Workspace, attempt: OpenAttempt, context: StoredContext): void {
  const spool = spoolOf(workspace.stateDir);
  const spec = jobSpec(workspace, attempt, context);
  const { drop_shell, sleep } = context.values;
  if (lingers(context)) writeScript(spool, attempt.key, 'after', afterScript(spec, drop_shell, sleep));
  writeScript(spool, attempt.key, 'job', jobScript(placed(spec, workspace, attempt, context)));
}

/** For a job that runs on Slurm, srun takes its place in the terminal. */
function placed(spec: JobSpec, { db, logdir }: Workspace, { id, key }: OpenAttempt, context: StoredContext): JobSpec {
  const placement = placementOf(context, readOrigin(db, id));
  const graceSeconds = Math.max(context.values.kill_grace, context.values.critical_kill_grace);
  return placement ? throughSlurm(spec, { ...placement, logdir, id, key, graceSeconds }) : spec;
}

function jobSpec(workspace: Workspace, { id, key }: OpenAttempt, context: StoredContext): JobSpec {
  const { db, logdir } = workspace;
  const command = findSession(db, id)?.command;
  if (command === undefined) throw new Error(`session ${id} has vanished from the database`);
  const env: Record<string, string> = {
    ...context.env,
    ...readOrigin(db, id).env,
    use_screener: '1',
    screener: '0',
    logdir,
    screener_logdir: logdir,
    user_name: context.values.user_name,
    screen_id: id,
    [ATTEMPT_VARIABLE]: key,
  };
  // A caller from cron has no terminal type, but its job has a terminal.
  if (!env['TERM'] || env['TERM'] === 'dumb') env['TERM'] = 'xterm';
  const path = env['PATH'] ?? '/usr/local/bin:/usr/bin:/bin';
  if (OWN_COMMANDS.some((name) => callsBareName(command, name) && !findCommand(name, path))) {
    env['PATH'] = `${path}:${ownCommandsFolder(workspace)}`;
  }
  return { command, env, cwd: context.cwd, umask: context.umask };
}

function callsBareName(command: string, name: string): boolean {
  return command.includes(name) && command.split(/[\s;&|()`]+/).includes(name);
}

let commandsWritten = false;

/** Lets a job call `football` and `screener` by name when they were run from a checkout. */
function ownCommandsFolder({ stateDir }: Workspace): string {
  const folder = `${stateDir}/bin`;
  for (const name of commandsWritten ? [] : OWN_COMMANDS) {
    mkdirSync(folder, { recursive: true });
    const script = `#!/bin/sh\nexec ${quoteWords([process.execPath, builtFile(`cli/${name}.js`)])} "$@"\n`;
    writeFileSync(`${folder}/.new`, script, { mode: 0o700 });
    renameSync(`${folder}/.new`, `${folder}/${name}`);
  }
  commandsWritten = true;
  return folder;
}
