import { quote } from '../system/shell';

export interface JobSpec {
  /** For bash; empty for an interactive one. */
  command: string;
  env: Readonly<Record<string, string>>;
  cwd: string;
  umask: number;
}

/** Names that bash cannot export, or would give a meaning of its own to. */
const UNEXPORTABLE =
  /^(?:BASH(?!_ENV$).*|SHELLOPTS|E?UID|PPID|GROUPS|S?RANDOM|SECONDS|EPOCH.*|LINENO|FUNCNAME|OPTIND|HISTCMD|POSIXLY_CORRECT)$|^\d|\W/;

/** What the keeper sources to become the job. Values are exported, because all users can read a command line. */
export function jobScript(spec: JobSpec): string {
  const failure = `FAILURE (status=1): cannot enter the directory ${spec.cwd}`;
  const bash = spec.command.trim() === '' ? '-i' : `--norc -o pipefail -c -- ${quote(spec.command)}`;
  return `cd -- ${quote(spec.cwd)} || { printf '%s\\n' ${quote(failure)}; exit 1; }\n${execBash(spec, bash)}`;
}

/** What keeps the terminal open when the job is over: a shell after a failure, then a pause. `$status` is the job's. */
export function afterScript(spec: JobSpec, dropShell: boolean, seconds: number): string {
  const notice = 'echo "The job ended with status $status. Leave this shell to close the terminal."';
  const shell = `if ((status)); then (\n${notice}\ncd -- ${quote(spec.cwd)}\n${execBash(spec, '-i')}); fi\n`;
  return `${dropShell ? shell : ''}exec sleep ${seconds}\n`;
}

function execBash({ env, umask }: JobSpec, bashArguments: string): string {
  const exported: string[] = [];
  const passed: string[] = [];
  for (const [name, value] of Object.entries(env)) {
    if (name === '' || name === '_' || name === 'PWD' || name === 'LC_ALL') continue;
    if (UNEXPORTABLE.test(name)) passed.push(quote(`${name}=${value}`));
    else exported.push(`${name}=${quote(value)}`);
  }
  const through = passed.length > 0 ? `/usr/bin/env -- ${passed.join(' ')} ` : '';
  return [
    `umask ${umask.toString(8).padStart(3, '0')}`,
    'unset OLDPWD',
    `export LC_ALL=C ${exported.join(' ')}`,
    `exec ${through}"$BASH" ${bashArguments}\n`,
  ].join('\n');
}
