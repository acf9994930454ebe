import { execFile } from 'node:child_process';
import { errorCode } from '../system/errors';
import { plainLine } from '../system/text';

export type Environment = Readonly<Record<string, string>>;

export type Answer = { kind: 'output'; text: string } | { kind: 'failure'; reason: string };

const SLURM_VARIABLE = /^(SLURMD?|SRUN|SQUEUE|SCANCEL|SINFO)_/;
const SITE_VARIABLE =
  /^SLURM_(CONF|CONF_SERVER|CLUSTERS|JWT|ACCOUNT|QOS|CONSTRAINT|RESERVATION|PARTITION|TIMELIMIT|WCKEY)$/;

/**
 * Slurm's commands take options from the environment. With SLURM_JOB_ID srun would join the caller's own
 * allocation, and with SQUEUE_PARTITION a running job would seem to be gone.
 */
export function slurmEnvironment(env: Readonly<Record<string, string | undefined>>): Environment {
  const kept = Object.entries(env).filter(([name]) => !SLURM_VARIABLE.test(name) || SITE_VARIABLE.test(name));
  return Object.fromEntries(kept.map(([name, value]) => [name, value ?? '']));
}

/** The same for all environments in which the commands reach the same cluster. */
export function clusterOf(env: Environment): string {
  const names = ['PATH', 'SLURM_CONF', 'SLURM_CONF_SERVER', 'SLURM_CLUSTERS', 'SLURM_JWT'];
  return JSON.stringify(names.map((name) => env[name]));
}

/** Runs one of Slurm's commands. It never rejects. */
export function ask(tool: string, args: readonly string[], env: Environment, seconds = 30): Promise<Answer> {
  const options = { env, cwd: '/', timeout: seconds * 1000, killSignal: 'SIGKILL', maxBuffer: 256 << 20 } as const;
  return new Promise<Answer>((resolve) => {
    execFile(tool, args, options, (error, text, complaints) => {
      if (!error) return resolve({ kind: 'output', text });
      if (errorCode(error) === 'ENOENT') return resolve({ kind: 'failure', reason: `${tool} is not on the PATH` });
      const said = complaints.split('\n').map((line) => plainLine(line.replace(/^\w+: (error|fatal): /, '')).trim());
      const reason = error.killed ? `no answer in ${seconds} s` : said.filter(Boolean).slice(-2).join('; ');
      resolve({ kind: 'failure', reason: `${tool}: ${reason || `exit code ${error.code}`}` });
    }).stdin?.end();
  }).catch((error: unknown) => ({ kind: 'failure', reason: `${tool} cannot be started: ${errorCode(error)}` }));
}
