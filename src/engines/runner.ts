import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { UserError } from '../system/errors';

/**
 * Runs commands from words, never through a shell. Each has its own process group, which ends when its time is out,
 * when the step is aborted, or at the next start after football was killed.
 */
export interface Runner {
  /** A command that changes nothing. It runs in a dry run too. */
  read(argv: readonly string[], options?: RunOptions): Promise<RunResult>;
  /** A command that changes something. It is logged; a dry run only prints it and gives an empty success. */
  change(argv: readonly string[], options?: RunOptions): Promise<RunResult>;
  /** A child to talk to through pipes. It is ended with the step that is aborted, but the caller bounds it. */
  start(argv: readonly string[], options?: Pick<RunOptions, 'env' | 'cwd'>): ChildProcessWithoutNullStreams;
  /** From now on this text is masked in everything that football prints. Hand secrets over as `input`. */
  hide(secret: string): void;
}

export interface RunOptions {
  /** Written to stdin, and never printed. */
  input?: string | Buffer;
  /** Added to football's own environment. */
  env?: Readonly<Record<string, string>>;
  cwd?: string;
  /** The bound; by default `command_timeout`. With `Infinity` only the step's own bounds hold. */
  seconds?: number;
  /** Exit codes besides 0 that come back as a result. Any other throws a CommandError. */
  accept?: readonly number[] | 'any';
  /** Gets stdout as it comes; the result's is then empty. */
  onOutput?: (chunk: Buffer) => void;
  /** Stands for the command in the log and in errors, such as `marsadm primary r on host-b`. */
  label?: string;
}

export interface RunResult {
  status: number;
  stdout: string;
  stderr: string;
}

export type CommandEnd =
  | { kind: 'exited'; status: number; stderr: string }
  | { kind: 'signalled'; signal: string }
  | { kind: 'timeout'; seconds: number }
  | { kind: 'unstartable'; reason: string };

export class CommandError extends UserError {
  constructor(
    command: string,
    readonly end: CommandEnd,
  ) {
    super(`${command} ${describeEnd(end)}`);
  }
}

function describeEnd(end: CommandEnd): string {
  switch (end.kind) {
    case 'exited': {
      const said = end.stderr.trim().split('\n').slice(-4).join(' | ').slice(-600);
      return `failed with exit code ${end.status}${said && `: ${said}`}`;
    }
    case 'signalled':
      return `was ended by ${end.signal}`;
    case 'timeout':
      return `did not end within ${end.seconds} s`;
    case 'unstartable':
      return `cannot be started: ${end.reason}`;
  }
}
