import { UserError } from '../../system/errors';
import { quoteWords } from '../../system/shell';
import type { EngineContext, Site } from '../context';
import { TransientError } from '../engine';
import { CommandError, type RunResult } from '../runner';
import { addressOf } from '../ssh/address';
import { type RemoteOptions, SshConnection } from '../ssh/connection';
import { type Answers, ailment, type Member, parseReplica, type Replica, VIEWS } from './replica';
import type { MarsTable } from './variables';

export type MarsContext = EngineContext<MarsTable>;

/** Several views in one round trip. Their names and the resource come as arguments; a NUL ends each answer. */
const VIEW_SCRIPT = 'r=$1; shift; for v; do marsadm "view-$v" "$r" || exit; printf "\\0"; done';
/** `--timeout` bounds each of marsadm's waits, and a command has several. */
const WAITS_PER_COMMAND = 4;

/** marsadm on one host. */
export class Host {
  readonly name: string;
  private readonly ssh: SshConnection;

  constructor(
    private readonly context: MarsContext,
    readonly site: Site,
  ) {
    this.name = site.name;
    this.ssh = new SshConnection(context, addressOf(site));
  }

  async replica(): Promise<Replica> {
    try {
      const answers = await this.views(VIEWS);
      return parseReplica(this.name, Object.fromEntries(VIEWS.map((view, at) => [view, answers[at]])) as Answers);
    } catch (error) {
      const end = error instanceof CommandError && error.end.kind === 'exited' ? error.end : undefined;
      if (end?.status === 127) throw new UserError(`marsadm is not installed on ${this.name}.`);
      // A host hears of a resource only some time after it was created, or when it joins.
      if (!end || !/resource '.*' does not exist/.test(end.stderr)) throw error;
      return { kind: 'absent', moduleLoaded: !end.stderr.includes('module is not loaded') };
    }
  }

  /** `undefined` when the host does not answer. A refused login is an error: that host may well be serving. */
  async replicaIfReachable(): Promise<Replica | undefined> {
    try {
      return await this.replica();
    } catch (error) {
      if (isSilence(error)) return undefined;
      throw error;
    }
  }

  /** The replica, which must exist and be free of what no waiting mends. */
  async healthyMember(): Promise<Member> {
    const replica = await this.replica();
    if (replica.kind === 'absent') throw new UserError(`${this.name} is no member of ${this.context.resource}.`);
    const problem = ailment(replica);
    if (problem) throw new UserError(`${this.context.resource} on ${this.name} ${problem}.`);
    return replica;
  }

  async view(name: string): Promise<string> {
    return (await this.views([name]))[0] ?? '';
  }

  /** For a view that not every release of marsadm has. Without a resource it is about the host. */
  async optionalView(name: string, resource: string[] = [this.context.resource]): Promise<string | undefined> {
    const { status, stdout } = await this.read(['marsadm', `view-${name}`, ...resource], { accept: 'any' });
    return status === 0 ? stdout.trim() : undefined;
  }

  /** A round trip among the hosts, after which this one knows what the others did before. */
  async waitCluster(): Promise<void> {
    if (!this.context.dryRun) await this.read(this.marsadm('wait-cluster'), this.bound());
  }

  async waitUmount(): Promise<void> {
    const { resource, dryRun } = this.context;
    if (dryRun) return this.context.say(`Would wait until the device is closed on ${this.name}.`);
    try {
      await this.read(this.marsadm('wait-umount', resource), this.bound());
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      throw new UserError(`${resource} is still open on ${this.name}; stop_cmd must unmount it (${error.message}).`);
    }
  }

  /** One at a time on the host, since a marsadm runs on there when its ssh is cut. */
  async change(command: string, ...args: string[]): Promise<void> {
    const words = this.marsadm(command, this.context.resource, ...args);
    const label = `${quoteWords(words)} on ${this.name}`;
    await this.ssh.change(this.asRoot(this.inTurn(words)), { ...this.bound(), label });
  }

  /** Returns when no marsadm of an earlier, aborted step is running on the host. */
  async waitIdle(): Promise<void> {
    if (!this.context.dryRun) await this.read(this.inTurn(['true']), this.bound());
  }

  read(argv: readonly string[], options?: RemoteOptions): Promise<RunResult> {
    return this.ssh.read(this.asRoot(argv), options);
  }

  close(): void {
    this.ssh.close();
  }

  private async views(names: readonly string[]): Promise<string[]> {
    const { resource } = this.context;
    const label = `marsadm view-${names[0]}${names.length > 1 ? ' …' : ''} ${resource} on ${this.name}`;
    const { stdout } = await this.read(['sh', '-c', VIEW_SCRIPT, 'sh', resource, ...names], { label });
    const answers = stdout.split('\0');
    if (answers.length !== names.length + 1)
      throw new UserError(`${label} gave ${JSON.stringify(stdout.slice(0, 80))}.`);
    return answers.map((answer) => answer.trim());
  }

  private marsadm(...words: string[]): string[] {
    return ['marsadm', `--timeout=${this.context.values.mars_timeout}`, ...words];
  }

  private inTurn(argv: readonly string[]): string[] {
    const { values, resource } = this.context;
    return ['flock', '--close', `${values.mars_lockdir}/football-mars-${resource}`, ...argv];
  }

  private asRoot(argv: readonly string[]): readonly string[] {
    return this.context.values.mars_sudo ? ['sudo', '-n', '--', ...argv] : argv;
  }

  private bound(): RemoteOptions {
    return { seconds: this.context.values.mars_timeout * WAITS_PER_COMMAND + 30 };
  }
}

export function isSilence(error: unknown): boolean {
  return error instanceof TransientError || (error instanceof CommandError && error.end.kind === 'timeout');
}
