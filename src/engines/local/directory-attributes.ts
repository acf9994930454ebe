import type { Tools } from '../context';
import { onlyVanished } from '../directory/find';
import { RSYNC_KEEPING, rsyncSelection } from '../directory/rsync-options';
import type { Item } from '../directory/tree';
import { CommandError } from '../runner';
import { CP_KEEPING } from './transfer';

/** What cp says of an entry that it skips, or that a live writer has given another type. */
const SKIPPED = /^cp: (not replacing|cannot overwrite) /;
/** What rsync says of a directory that a live writer has removed or replaced. */
const VANISHED = /^(file|directory) has vanished|Not a directory \(20\)$|^rsync (error|warning): some files/;

/**
 * Sets the mode, owner, times, ACLs and xattrs of directories. Among coreutils only a recursive cp can do that,
 * and it walks the whole tree and removes no xattr. So rsync does it where it is installed.
 */
export class DirectoryAttributes {
  private tool: 'rsync' | '--update=none' | '-n' | undefined;

  constructor(
    private readonly tools: Pick<Tools, 'run'>,
    private readonly from: string,
    private readonly to: string,
  ) {}

  async touchesAll(): Promise<boolean> {
    return (await this.chooseTool()) !== 'rsync';
  }

  async copy(directories: readonly Item[]): Promise<void> {
    const tool = await this.chooseTool();
    const { options, input } = rsyncSelection(directories.map(({ path }) => path));
    const argv =
      tool === 'rsync'
        ? ['rsync', ...RSYNC_KEEPING, ...options, '--force', `${this.from}/`, `${this.to}/`]
        : ['cp', '-PRT', tool, '--attributes-only', CP_KEEPING, `${this.from}/.`, `${this.to}/.`];
    const label = `Copying the directories of ${this.from} to ${this.to}`;
    const { status, stderr } = await this.tools.run.read(argv, {
      input,
      label,
      accept: tool === 'rsync' ? [23, 24] : [1],
      seconds: Number.POSITIVE_INFINITY,
    });
    if (status === 0 || onlyVanished(stderr, tool === 'rsync' ? VANISHED : SKIPPED)) return;
    throw new CommandError(label, { kind: 'exited', status, stderr });
  }

  private async chooseTool(): Promise<'rsync' | '--update=none' | '-n'> {
    if (this.tool) return this.tool;
    const works = async (command: string): Promise<boolean> =>
      (await this.tools.run.read(['sh', '-c', `${command} --version`], { accept: 'any' })).status === 0;
    if (await works(`rsync ${RSYNC_KEEPING.join(' ')}`)) this.tool = 'rsync';
    else this.tool = (await works('cp --update=none')) ? '--update=none' : '-n';
    return this.tool;
  }
}
