import { createHash } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import type { Tools } from '../context';
import { TransientError } from '../engine';
import { CommandError } from '../runner';
import type { SshAddress } from './address';
import { fastestCipher } from './cipher';
import { type Claim, claimOneOf } from './claim';
import { controlFolder } from './control-folder';
import { SSH_FAILED, sshFailure } from './failure';
import type { sshVariables } from './variables';

export type SshTools = Pick<Tools<typeof sshVariables>, 'run' | 'signal' | 'values'>;

/** sshd allows ten sessions on a connection by default, and may count one that has just ended. */
export const SESSIONS_PER_JOB = 4;
const JOBS_PER_MASTER = 2;
const LONGEST_WAIT_SECONDS = 900;

/** What ssh gets besides the user's own options, which come first and so prevail. */
export function sshWords(command: readonly string[], address: SshAddress, connectSeconds: number): string[] {
  const settings = [
    'BatchMode=yes',
    `ConnectTimeout=${connectSeconds}`,
    'ServerAliveInterval=15',
    'ServerAliveCountMax=4',
    'ClearAllForwardings=yes',
    'RemoteCommand=none',
  ];
  // ssh goes by the first port that it is given, and a site's own must prevail.
  const own = address.options.includes('-p') ? command.filter((_, at) => !isPortOption(command, at)) : command;
  return [...own, ...address.options, '-T', '-x', ...settings.flatMap((setting) => ['-o', setting])];
}

function isPortOption(words: readonly string[], at: number): boolean {
  return /^-p\d*$/.test(words[at] ?? '') || words[at - 1] === '-p';
}

/** Runs a login to a host once few enough others are under way, so that sshd has no reason to drop it. */
export async function withLoginTurn<T>(tools: SshTools, address: SshAddress, logIn: () => Promise<T>): Promise<T> {
  const host = address.destination.replace(/^.*@/, '');
  const turn = await waitForClaim(tools, `login-${digest(host)}`, tools.values.ssh_max_startups, host);
  return logIn().finally(turn.release);
}

/** This job's place on one of the shared connections to a host. */
export class Master {
  private readonly words: string[];
  private readonly key: string;
  private seat: Claim | undefined;
  private socket: string | undefined;
  private opening: Promise<string> | undefined;

  constructor(
    private readonly tools: SshTools,
    private readonly address: SshAddress,
  ) {
    this.words = sshWords(tools.values.ssh_command, address, tools.values.ssh_connect_timeout);
    this.key = digest([...this.words, address.destination]);
  }

  /** The ssh command, up to the destination, that goes through the open connection. */
  async client(): Promise<string[]> {
    if (this.socket === undefined || !existsSync(this.socket)) {
      this.opening ??= this.open().finally(() => {
        this.opening = undefined;
      });
      this.socket = await this.opening;
    }
    return [...this.words, '-o', 'ControlMaster=no', '-S', this.socket];
  }

  /** After a failure, the next command first looks whether the connection is still there. */
  doubt(): void {
    this.socket = undefined;
  }

  leave(): void {
    this.seat?.release();
    this.seat = undefined;
    this.socket = undefined;
  }

  private async open(): Promise<string> {
    const { tools, address } = this;
    this.seat ??= await waitForClaim(tools, `seat-${this.key}`, 100_000, address.destination);
    const name = `${this.key}-${Math.floor(this.seat.number / JOBS_PER_MASTER)}`;
    const socket = `${controlFolder()}/${name}`;
    const opener = await waitForClaim(tools, `open-${name}`, 1, address.destination);
    try {
      if (await this.answers(socket)) return socket;
      rmSync(socket, { force: true });
      await withLoginTurn(tools, address, () => this.logIn(socket));
      return socket;
    } finally {
      opener.release();
    }
  }

  private async answers(socket: string): Promise<boolean> {
    if (!existsSync(socket)) return false;
    const check = [...this.words, '-S', socket, '-O', 'check', '--', this.address.destination];
    const label = `Checking the connection to ${this.address.destination}`;
    return (await this.tools.run.read(check, { accept: 'any', label })).status === 0;
  }

  /** Other jobs use the master too, so it has nothing by which `screener kill` would take it for part of this one. */
  private async logIn(socket: string): Promise<void> {
    const { run, values } = this.tools;
    const { destination } = this.address;
    const master = ['-o', 'ControlMaster=yes', '-o', `ControlPersist=${values.ssh_persist}`, '-S', socket, '-fN'];
    const cipher = await fastestCipher(run, this.words, destination);
    const argv = ['env', '-u', 'SCREENER_ATTEMPT', ...this.words, ...cipher, ...master, '--', destination];
    const label = `ssh to ${destination}`;
    try {
      await run.read(argv, { label, seconds: values.ssh_connect_timeout + 120 });
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      const { end } = error;
      if (end.kind === 'timeout') throw new TransientError(error.message);
      throw end.kind === 'exited' && end.status === SSH_FAILED
        ? sshFailure(`Cannot reach ${destination}`, end.stderr)
        : error;
    }
  }
}

async function waitForClaim(tools: SshTools, name: string, count: number, host: string): Promise<Claim> {
  const deadline = Date.now() + LONGEST_WAIT_SECONDS * 1000;
  for (let wait = 10; Date.now() < deadline; wait = Math.min(wait * 1.5, 250)) {
    const claim = await claimOneOf(name, count);
    if (claim) return claim;
    await pause(wait * (0.5 + Math.random()));
    tools.signal.throwIfAborted();
  }
  throw new TransientError(`Other jobs' logins to ${host} left no turn for this one in ${LONGEST_WAIT_SECONDS} s.`);
}

export function digest(value: unknown): string {
  return createHash('sha256')
    .update(JSON.stringify([process.getuid?.(), value]))
    .digest('hex')
    .slice(0, 16);
}
