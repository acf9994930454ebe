import { errorMessage, UserError } from '../../system/errors';
import { quote } from '../../system/shell';
import type { EngineContext } from '../context';
import type { LocalTree } from '../directory/local-tree';
import { RSYNC_KEEPING } from '../directory/rsync-options';
import { together } from '../directory/together';
import { TransientError } from '../engine';
import { CommandError, type RunOptions, type RunResult } from '../runner';
import { withBrackets } from '../ssh/address';
import { SSH_FAILED } from '../ssh/failure';
import type { RsyncVariables } from './definition';
import { connectPeers } from './peers';
import { RemoteTree } from './remote-tree';

export type End = LocalTree | RemoteTree;

/** rsync's codes for a broken stream or a timeout, and those of ssh. */
const CUT_OFF = [10, 12, 30, 35, 254, SSH_FAILED];
/** A full disk breaks the stream too, and does not pass. */
const LASTING = /No space left|quota exceeded|Read-only file system|File too large/i;

/** Runs rsync from one tree to another: here if one of them is, else on the host of the first. */
export class Route {
  /** The ssh command by which the first host reaches the second. */
  private peerSsh: string[] | undefined;

  constructor(
    private readonly context: EngineContext<RsyncVariables>,
    readonly from: End,
    readonly to: End,
  ) {}

  get runsHere(): boolean {
    return !(this.from instanceof RemoteTree && this.to instanceof RemoteTree);
  }

  async check(): Promise<void> {
    await together([this.from, this.to].map(checkTools));
    await this.connect();
    await this.checkWayBack();
  }

  /** Between two hosts, opens the connection in its turn. The later runs of rsync find it open. */
  async connect(): Promise<void> {
    const { from, to } = this;
    if (from instanceof RemoteTree && to instanceof RemoteTree) {
      this.peerSsh = await connectPeers(this.context, from, to);
    }
  }

  async rsync(words: readonly string[], options: RunOptions & { label: string }): Promise<RunResult> {
    const { label, accept = [] } = options;
    const result = await this.start(words, { ...options, accept: 'any', seconds: Number.POSITIVE_INFINITY });
    const { status, stderr } = result;
    if (status === 0 || accept === 'any' || accept.includes(status)) return result;
    const isRemote = this.from instanceof RemoteTree || this.to instanceof RemoteTree;
    const error = new CommandError(label, { kind: 'exited', status, stderr });
    throw isRemote && CUT_OFF.includes(status) && !LASTING.test(stderr) ? new TransientError(error.message) : error;
  }

  /** Better heard now than in a rollback. */
  private async checkWayBack(): Promise<void> {
    const { context, from, to } = this;
    if (!(from instanceof RemoteTree && to instanceof RemoteTree)) return;
    try {
      await connectPeers(context, to, from);
    } catch (error) {
      context.signal.throwIfAborted();
      context.warn(`A rollback could not carry writes back: ${errorMessage(error)}`);
    }
  }

  private async start(words: readonly string[], options: RunOptions): Promise<RunResult> {
    const { from, to } = this;
    const far = to instanceof RemoteTree ? to : from;
    const command = (ssh: readonly string[]): string[] => {
      if (!(far instanceof RemoteTree)) return ['rsync', ...words, `${from.path}/`, `${to.path}/`];
      // rsync would expand wildcards in a remote path, and its quoting differs by version. So it gets none.
      const enter = `--rsync-path=cd ${quote(far.path)} && LC_ALL=C rsync`;
      const ends = [from, to].map((end) =>
        end === far ? `${withBrackets(far.connection.address)}:./` : `${end.path}/`,
      );
      return ['rsync', ...words, `--rsh=${asRsh(ssh)}`, enter, ...ends];
    };
    if (!(far instanceof RemoteTree)) return this.context.run.read(command([]), options);
    if (from instanceof RemoteTree && far === to) {
      this.peerSsh ??= await connectPeers(this.context, from, far);
      return from.connection.read(command(this.peerSsh), options);
    }
    // When it pulls, rsync would match each name against the whole list, lest the sender put others into the
    // directory. That takes minutes on a large tree, and all of this directory is the sender's to fill.
    const env = far === from ? { RSYNC_OLD_ARGS: '1' } : undefined;
    return far.connection.session((ssh) => this.context.run.read(command(ssh), { ...options, env }));
  }
}

async function checkTools(tree: End): Promise<void> {
  const needs = [`rsync ${RSYNC_KEEPING.join(' ')}`, ...(tree instanceof RemoteTree ? ['find', 'xargs'] : [])];
  const script = needs.map((need) => `${need} --version >/dev/null 2>&1 || echo ${need.split(' ')[0]}`).join('\n');
  const { stdout } = await tree.script(script, { label: `Looking for the tools for ${tree.label}` });
  if (stdout === '') return;
  const missing = stdout.trim().split('\n').join(' and ');
  throw new UserError(`The host of ${tree.label} lacks ${missing}. It needs rsync 3.1.3 or later, and GNU findutils.`);
}

/** rsync splits this itself: it knows quotes, doubled inside quotes, and no backslash. */
function asRsh(words: readonly string[]): string {
  return words.map((word) => (quote(word) === word ? word : `'${word.replaceAll("'", "''")}'`)).join(' ');
}
