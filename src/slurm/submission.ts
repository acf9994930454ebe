import { readFileSync } from 'node:fs';
import { builtFile } from '../system/install';
import { quote, quoteWords } from '../system/shell';
import { bashWords, type JobSpec } from '../terminal/job-script';
import { ATTEMPT_VARIABLE } from '../terminal/process-tree';
import { Exchange } from './exchange';
import { type Placement, srunOptions } from './placement';
import { refuseOnNode, sharedFolderCheck } from './shared-folders';
import { slurmEnvironment } from './tools';

export interface Submission extends Placement {
  logdir: string;
  id: string;
  key: string;
  /** The longest that a rollback may take. */
  graceSeconds: number;
}

let keeper: string | undefined;

/** Stands in the name and the comment of an attempt's Slurm job, and in its last line of output. */
export function tagOf(key: string): string {
  return `screener-${key}`;
}

export function farewellOf(key: string): string {
  return `(${tagOf(key)})`;
}

/**
 * Writes the node's script into the logdir, and returns what to run here in the place of `spec`.
 * The environment travels inside srun, so it stands on no command line and in no shared file.
 */
export function throughSlurm(spec: JobSpec, submission: Submission): JobSpec {
  const { logdir, id, key, resources } = submission;
  const exchange = new Exchange(logdir, key);
  exchange.prepare(nodeScript(spec, submission, exchange.base));
  const script = quote(`${exchange.base}.job`);
  const srun = [
    'srun',
    '--pty',
    ...srunOptions(resources),
    `--job-name=${id}/${tagOf(key)}`,
    `--comment=${tagOf(key)}`,
    // Where this machine is also a node, what ends srun must not take the job for a part of it.
    `--export=ALL,${ATTEMPT_VARIABLE}=slurm`,
    // With -p only the job itself reads $BASH_ENV.
    ...['bash', '-p', '-c', `[[ -r ${script} ]] || ${refuseOnNode(`does not share ${logdir}`)}; . ${script}`],
  ];
  return { ...spec, command: `exec ${quoteWords(srun)}`, env: slurmEnvironment(spec.env) };
}

function nodeScript(spec: JobSpec, { key, folders, graceSeconds }: Submission, base: string): string {
  keeper ??= readFileSync(builtFile('slurm/node-keeper.sh'), 'utf8');
  const mark = `${key}_node`;
  const variables = {
    _base: base,
    _mark: `${ATTEMPT_VARIABLE}=${mark}`,
    _script: becomeJob(spec, mark),
    _grace: String(Math.ceil(graceSeconds)),
    _farewell: farewellOf(key),
  };
  const assignments = Object.entries(variables).map(([name, text]) => `${name}=${quote(text)}`);
  return [...folders.map(sharedFolderCheck), ...assignments, keeper].join('\n');
}

function becomeJob({ command, cwd, umask }: JobSpec, mark: string): string {
  const failure = quote(`FAILURE (status=1): cannot enter the directory ${cwd}`);
  return [
    `cd -- ${quote(cwd)} || { printf '%s\\n' ${failure}; exit 1; }`,
    `umask 0${umask.toString(8)}`,
    `export LC_ALL=C ${ATTEMPT_VARIABLE}=${mark}`,
    `exec "$BASH" ${quoteWords(bashWords(command))}`,
  ].join('\n');
}
