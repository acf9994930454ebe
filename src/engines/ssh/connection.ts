import { quoteWords } from '../../system/shell';
import { CommandError, type RunOptions, type RunResult } from '../runner';
import type { SshAddress } from './address';
import { SSH_FAILED, sshFailure } from './failure';
import { Master, SESSIONS_PER_JOB, type SshTools } from './master';

/** `env` and `cwd` would hold for ssh, not for the command. */
export type RemoteOptions = Omit<RunOptions, 'env' | 'cwd'>;

/**
 * Runs commands on a host, from words that arrive as they are. It connects when first used, and again when needed.
 * A lost connection throws a TransientError, whatever `accept` says. A command's own exit code 255 comes as 254.
 */
export class SshConnection {
  private readonly master: Master;
  private sessions = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(
    private readonly tools: SshTools & { readonly dryRun: boolean },
    readonly address: SshAddress,
  ) {
    this.master = new Master(tools, address);
  }

  read(argv: readonly string[], options: RemoteOptions = {}): Promise<RunResult> {
    return this.run('read', argv, options);
  }

  /** Logged; a dry run only prints it. */
  change(argv: readonly string[], options: RemoteOptions = {}): Promise<RunResult> {
    if (this.tools.dryRun) return this.tools.run.change(argv, { label: options.label ?? this.labelOf(argv) });
    return this.run('change', argv, options);
  }

  /** For a program that runs ssh itself. `use` gets the ssh command up to the destination, good for one session. */
  async session<T>(use: (ssh: readonly string[]) => Promise<T>): Promise<T> {
    if (this.sessions < SESSIONS_PER_JOB) this.sessions++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await use(await this.master.client());
    } catch (error) {
      this.master.doubt();
      throw error;
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.sessions--;
    }
  }

  /** The connection itself stays for other jobs, and ends when it has been idle for `ssh_persist` seconds. */
  close(): void {
    this.master.leave();
  }

  private run(kind: 'read' | 'change', argv: readonly string[], options: RemoteOptions): Promise<RunResult> {
    const { label = this.labelOf(argv), accept = [] } = options;
    const command = `LC_ALL=C ${quoteWords(argv)}; s=$?; exit $((s == ${SSH_FAILED} ? 254 : s))`;
    return this.session(async (ssh) => {
      const words = [...ssh, '--', this.address.destination, command];
      const result = await this.tools.run[kind](words, { ...options, label, accept: 'any' });
      const { status, stderr } = result;
      if (status === SSH_FAILED) throw sshFailure(`${label} was cut off`, stderr);
      if (status === 0 || accept === 'any' || accept.includes(status)) return result;
      throw new CommandError(label, { kind: 'exited', status, stderr });
    });
  }

  private labelOf(argv: readonly string[]): string {
    return `${quoteWords(argv)} on ${this.address.destination}`;
  }
}
