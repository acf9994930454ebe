import { existsSync } from 'node:fs';
import { asPath } from '../../config/variable';
import { UsageError, UserError } from '../../system/errors';
import { quoteWords } from '../../system/shell';
import type { Site, Tools } from '../context';
import { together } from '../directory/together';
import { TransientError } from '../engine';
import { CommandError, type RunOptions, type RunResult } from '../runner';
import type { ClusterTable } from './settings';
import { fields, list, number, optional, parseAnswer, type Shape, text } from './shape';

export type Command = readonly ['rbd' | 'rados' | 'ceph', ...string[]];

/** The monitors do not answer. A user that they turn away is another error: that cluster is very much alive. */
export class UnreachableError extends UserError {}

const NOT_CONNECTED = /couldn't connect to|error connecting to the cluster|failed to fetch mon config/;
const TIMED_OUT = /timed out/i;
const LOG_LINE = /^\d{4}-\d\d-\d\dT\S+ [0-9a-f]+ +-?\d+ /;

const poolUse = fields({
  pools: list(
    fields({ name: text, stats: fields({ stored: number, max_avail: number, quota_bytes: optional(number) }) }),
  ),
});

/** Runs Ceph's command-line tools against one site. */
export class Cluster {
  readonly name: string;
  readonly conf: string;
  private readonly login: string[];

  constructor(
    private readonly tools: Tools<ClusterTable>,
    { name, settings }: Site,
  ) {
    this.name = name;
    this.conf = settings.conf ? asPath(settings.conf) : `/etc/ceph/${name}.conf`;
    // Without its conf file a client would ask the DNS for monitors, and might find another cluster's.
    if (!existsSync(this.conf)) {
      throw new UsageError(
        settings.conf
          ? `The conf file of site ${name}, ${this.conf}, does not exist.`
          : `There is no Ceph site "${name}": "sites" gives it no conf=<ceph.conf>, and ${this.conf} does not exist.`,
      );
    }
    this.login = [`--conf=${this.conf}`];
    if (settings.id) this.login.push(`--id=${settings.id}`);
    if (settings.keyring) this.login.push(`--keyring=${asPath(settings.keyring)}`);
  }

  read(command: Command, options?: RunOptions): Promise<RunResult> {
    return this.run('read', command, options);
  }

  change(command: Command, options?: RunOptions): Promise<RunResult> {
    return this.run('change', command, options);
  }

  async json<T>(command: Command, shape: Shape<T>, options?: RunOptions): Promise<T> {
    const { stdout } = await this.read([...command, '--format=json'], options);
    return parseAnswer(stdout, shape, this.label(command));
  }

  /** The bytes that a pool can still take; `undefined` while the cluster has no figures for it. */
  async freeBytes(pool: string): Promise<number | undefined> {
    const { pools } = await this.json(['ceph', 'df', 'detail'], poolUse);
    const stats = pools.find(({ name }) => name === pool)?.stats;
    if (!stats) return undefined;
    return stats.quota_bytes
      ? Math.min(stats.max_avail, Math.max(0, stats.quota_bytes - stats.stored))
      : stats.max_avail;
  }

  /** The addresses of the clients that watch an object. */
  async watchers(pool: string, namespace: string, object: string): Promise<string[]> {
    const where = namespace ? [`--pool=${pool}`, `--namespace=${namespace}`] : [`--pool=${pool}`];
    const result = await unless(1, /No such file/, this.read(['rados', ...where, 'listwatchers', object]));
    return [...(result?.stdout ?? '').matchAll(/^watcher=(\S+)/gm)].map(([, address = '']) => address);
  }

  /** Throws unless the cluster answers. */
  async ping(): Promise<void> {
    await this.read(['rados', 'lspools']);
  }

  async fsid(): Promise<string> {
    return (await this.json(['ceph', 'fsid'], fields({ fsid: text }))).fsid;
  }

  label(command: Command): string {
    return `[${this.name}] ${quoteWords(command)}`;
  }

  private async run(kind: 'read' | 'change', command: Command, options: RunOptions = {}): Promise<RunResult> {
    const [tool, ...args] = command;
    const seconds = this.tools.values.ceph_connect_timeout;
    const label = options.label ?? this.label(command);
    const result = await this.tools.run[kind]([tool, ...this.login, `--client_mount_timeout=${seconds}`, ...args], {
      ...options,
      label,
      accept: 'any',
      // An inherited CEPH_ARGS could point both sites at one cluster. The tools print local time.
      env: { CEPH_CONF: this.conf, CEPH_ARGS: '', TZ: 'UTC' },
    });
    const { status, stderr } = result;
    if (status === 0) return result;
    if (NOT_CONNECTED.test(stderr)) {
      if (status === 110 || TIMED_OUT.test(stderr)) {
        throw new UnreachableError(
          `Site ${this.name} is unreachable: no monitor in ${this.conf} answered in ${seconds} s.`,
        );
      }
      throw new UserError(`Site ${this.name} did not let football in; check its conf, id and keyring: ${gist(stderr)}`);
    }
    if (options.accept === 'any' || options.accept?.includes(status)) return result;
    throw new CommandError(label, { kind: 'exited', status, stderr: gist(stderr) });
  }
}

/** Gives `undefined` in place of the error when a command ended with this status and text. */
export async function unless<T>(status: number, said: RegExp, work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    const end = error instanceof CommandError ? error.end : undefined;
    if (end?.kind === 'exited' && end.status === status && said.test(end.stderr)) return undefined;
    throw error;
  }
}

export async function requireTwoClusters(one: Cluster, other: Cluster): Promise<[string, string]> {
  const ids = await together([one.fsid(), other.fsid()]);
  if (ids[0] === ids[1]) throw new UserError(`Sites ${one.name} and ${other.name} are the same cluster, ${ids[0]}.`);
  return ids;
}

function gist(stderr: string): string {
  const lines = stderr.split('\n').map((line) => line.replace(LOG_LINE, '').trim());
  return [...new Set(lines.filter(Boolean))].slice(-3).join(' | ');
}

/** For steps that can be tried again: a cluster that has gone silent may come back. */
export async function passing<T>(work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    throw error instanceof UnreachableError ? new TransientError(error.message) : error;
  }
}
