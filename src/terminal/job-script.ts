export interface JobSpec {
  /** For bash; empty for an interactive one. */
  command: string;
  env: Readonly<Record<string, string>>;
  cwd: string;
  umask: number;
}

/** What tells a keeper how to become the job. */
export function jobScript(spec: JobSpec): string {
  return script(spec, bashWords(spec.command));
}

export function bashWords(command: string): string[] {
  return command.trim() === '' ? ['-i'] : ['--norc', '-o', 'pipefail', '-c', '--', command];
}

/** What keeps the terminal open when the job is over: a shell after a failure, then a pause. `$1` is the job's status. */
export function afterScript(spec: JobSpec, dropShell: boolean, seconds: number): string {
  const shell =
    'if (($1)); then echo "The job ended with status $1. Leave this shell to close the terminal."; "$BASH" -i; fi';
  return script(spec, ['--norc', '-c', `${dropShell ? shell : ''}\nexec sleep ${seconds}`, 'bash']);
}

/** Fields that end in NUL: the directory, the umask, the number of bash's arguments, those, and the environment. */
function script({ env, cwd, umask }: JobSpec, words: readonly string[]): string {
  const entries = Object.entries({ ...env, PWD: cwd, LC_ALL: 'C' }).filter(([name]) => name !== '' && name !== '_');
  const fields = [cwd, `0${umask.toString(8)}`, `${words.length}`, ...words, ...entries.map((pair) => pair.join('='))];
  return fields.map((field) => `${field.replaceAll('\0', '')}\0`).join('');
}
