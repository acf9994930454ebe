import { type ChildProcess, type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { errorCode, errorMessage } from '../system/errors';
import { quoteWords } from '../system/shell';
import { type CommandEnd, CommandError, type Runner, type RunOptions, type RunResult } from './runner';

export interface RunnerHost {
  dryRun: boolean;
  verbose: boolean;
  defaultSeconds: number;
  signal(): AbortSignal;
  print(line: string): void;
  hide(secret: string): void;
  /** Hears of each child, so that one left by a killed football can be found. */
  started(child: ChildProcess): void;
}

const KILL_GRACE_MS = 2000;
/** A daemon that a command leaves behind, such as an ssh master, may keep its pipes open for good. */
const PIPE_GRACE_MS = 2000;
const STDERR_KEPT = 64 * 1024;
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function createRunner(host: RunnerHost): Runner {
  const start: Runner['start'] = ([command = '', ...args], { env, cwd } = {}) => {
    const signal = host.signal();
    signal.throwIfAborted();
    // Detached, so that a Ctrl-C on the terminal cannot hit the commands of a rollback.
    const child = spawn(command, args, { cwd, env: { ...process.env, LC_ALL: 'C', ...env }, detached: true });
    const abort = (): void => endGroup(child);
    signal.addEventListener('abort', abort);
    child.on('close', () => signal.removeEventListener('abort', abort));
    child.stdin?.on('error', () => {});
    host.started(child);
    return child;
  };

  async function run(argv: readonly string[], options: RunOptions): Promise<RunResult> {
    const signal = host.signal();
    const { end, stdout } = await collect(start(argv, options), options, options.seconds ?? host.defaultSeconds);
    signal.throwIfAborted();
    if (end.kind === 'exited') {
      const { status, stderr } = end;
      if (status === 0 || options.accept === 'any' || options.accept?.includes(status)) {
        return { status, stdout, stderr };
      }
    }
    throw new CommandError(options.label ?? quoteWords(argv), end);
  }

  return {
    start,
    hide: host.hide,
    read(argv, options = {}): Promise<RunResult> {
      if (host.verbose) host.print(`? ${options.label ?? quoteWords(argv)}`);
      return run(argv, options);
    },
    async change(argv, options = {}): Promise<RunResult> {
      host.print(`+ ${options.label ?? quoteWords(argv)}`);
      return host.dryRun ? { status: 0, stdout: '', stderr: '' } : run(argv, options);
    },
  };
}

function collect(
  child: ChildProcessWithoutNullStreams,
  { input, onOutput }: RunOptions,
  seconds: number,
): Promise<{ end: CommandEnd; stdout: string }> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let stderr = '';
    let verdict: CommandEnd | undefined;
    let thrown: { error: unknown } | undefined;
    let timer = setTimeout(
      () => {
        verdict = { kind: 'timeout', seconds };
        endGroup(child);
      },
      Math.min(seconds * 1000, LONGEST_TIMER_MS),
    );
    child.on('error', (error) => {
      const reason = errorCode(error) === 'ENOENT' ? `${child.spawnfile} is not installed` : errorMessage(error);
      verdict = { kind: 'unstartable', reason };
    });
    child.on('exit', () => {
      clearTimeout(timer);
      // setImmediate lets the loop read what is still in the pipes, however late the timer came.
      timer = setTimeout(() => setImmediate(() => child.stdio.map((pipe) => pipe?.destroy())), PIPE_GRACE_MS);
    });
    child.on('close', (status, signal) => {
      clearTimeout(timer);
      if (thrown) return reject(thrown.error);
      verdict ??= status === null ? { kind: 'signalled', signal: `${signal}` } : { kind: 'exited', status, stderr };
      resolve({ end: verdict, stdout: Buffer.concat(chunks).toString() });
    });
    child.stdout?.on('data', (chunk: Buffer) => {
      try {
        if (onOutput) onOutput(chunk);
        else chunks.push(chunk);
      } catch (error) {
        thrown ??= { error };
        endGroup(child);
      }
    });
    child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      stderr = (stderr + text).slice(-STDERR_KEPT);
    });
    child.stdin?.end(input);
  });
}

/** TERM to a detached child and all that it started; KILL once it has ended, or if it does not. */
export function endGroup(child: ChildProcess): void {
  const { pid } = child;
  if (pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
  signalGroup(pid, 'SIGTERM');
  const timer = setTimeout(() => signalGroup(pid, 'SIGKILL'), KILL_GRACE_MS);
  child.once('exit', () => {
    clearTimeout(timer);
    signalGroup(pid, 'SIGKILL');
  });
}

export function signalGroup(leader: number, signal: NodeJS.Signals): void {
  try {
    process.kill(-leader, signal);
  } catch (error) {
    if (errorCode(error) !== 'ESRCH' && errorCode(error) !== 'EPERM') throw error;
  }
}
