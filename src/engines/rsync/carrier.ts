import { quoteWords } from '../../system/shell';
import { groupNames, inBatches, totalBytes } from '../directory/batches';
import { RSYNC_KEEPING, rsyncSelection } from '../directory/rsync-options';
import { nameOf, parentOf, type TreePath, typeOf } from '../directory/stamp';
import type { Carrier, CopyJob, Item, Job } from '../directory/tree';
import { TransientError } from '../engine';
import { CommandError } from '../runner';
import { byLine, bytesDone, equalPath, ITEM_FORMAT, itemPath } from './output';
import type { Route } from './route';

const PARTIAL = 23;
const VANISHED = 24;
/** The plan knows what has changed, so rsync must not skip a file for its size and mtime. */
const COPYING = [...RSYNC_KEEPING, '--ignore-times', '--sparse', '--force'];
const COMPARING = [...RSYNC_KEEPING, '--dry-run', '--checksum', '-ii', ITEM_FORMAT];
/** A batch is what a kill can cost, and rsync shows no progress while it compares one. */
const BATCH = { files: 100_000, bytes: 8 * 2 ** 30 };

export class RsyncCarrier implements Carrier {
  constructor(private readonly route: Route) {}

  check(): Promise<void> {
    return this.route.check();
  }

  describe(): string {
    const { from, to } = this.route;
    return `rsync ${COPYING.join(' ')} --files-from=<what has changed> ${quoteWords([`${from.label}/`, `${to.label}/`])}`;
  }

  async touchesAllDirectories(): Promise<boolean> {
    return false;
  }

  async copy(items: readonly Item[], job: CopyJob): Promise<void> {
    if (!job.final) await this.route.connect();
    const directories = items.filter(({ stamp }) => typeOf(stamp) === 'd');
    const batches = inBatches(groupNames(items.filter(({ stamp }) => typeOf(stamp) !== 'd')), BATCH);
    const last = batches.pop() ?? [];
    for (const batch of batches) await this.copyBatch(batch.flat(), job, false);
    // Between two hosts a lost connection could hide from us what a walking rsync has met.
    const walks = job.isWhole && batches.length === 0 && this.route.runsHere;
    await this.copyBatch([...directories, ...last.flat()], job, walks);
  }

  async compare(items: readonly Item[], { isWhole, advance }: Job): Promise<Set<TreePath>> {
    const { from, to } = this.route;
    const equal = new Set<TreePath>();
    const onOutput = byLine((line) => {
      const path = equalPath(line);
      if (path !== undefined) equal.add(path);
    });
    const label = `Comparing ${from.label} with ${to.label}`;
    const batches = inBatches(groupNames(items), BATCH).map((names) => names.flat());
    for (const batch of batches) {
      const { options, input } = select(batch, isWhole && batches.length === 1);
      // What rsync could not read is not listed as equal, and the next copy reports it.
      await this.route.rsync([...COMPARING, ...options], { input, onOutput, label, accept: [PARTIAL, VANISHED] });
      advance(totalBytes(batch));
    }
    return equal;
  }

  /** rsync writes `name` as `.name.XXXXXX` first, with one dot less for a dot file, and cut short if too long. */
  isLeftover(path: TreePath, wasBegun: (path: TreePath) => boolean): boolean {
    const name = /^\.(.+)\.\w{6}$/s.exec(nameOf(path))?.[1];
    if (name === undefined) return false;
    const folder = parentOf(path);
    return wasBegun(`${folder}/${name}`) || wasBegun(`${folder}/.${name}`) || (name.length > 240 && wasBegun(folder));
  }

  private async copyBatch(items: readonly Item[], job: CopyJob, walks: boolean): Promise<void> {
    const { from, to } = this.route;
    const { options, input } = select(items, walks);
    const limit = job.bytesPerSecond > 0 ? [`--bwlimit=${Math.ceil(job.bytesPerSecond / 1024)}`] : [];
    let told = 0;
    const onOutput = byLine((line) => {
      const path = itemPath(line);
      if (path !== undefined) job.announce(path);
      const bytes = bytesDone(line) ?? told;
      if (bytes > told) job.advance(bytes - told);
      told = Math.max(told, bytes);
    });
    const label = `rsync from ${from.label} to ${to.label}`;
    // Writing its progress also ends an rsync on another host soon after football is gone.
    const words = [...COPYING, ...limit, '--info=progress2', ...(walks ? [ITEM_FORMAT] : []), ...options];
    const accept = job.final ? [PARTIAL] : [PARTIAL, VANISHED];
    const { status, stderr } = await this.route.rsync(words, { input, onOutput, label, accept });
    if (status === PARTIAL) {
      const error = new CommandError(label, { kind: 'exited', status, stderr });
      // A live writer has changed an entry's type since the listing; the next listing will know.
      throw /Not a directory \(20\)|Is a directory \(21\)/.test(stderr) ? new TransientError(error.message) : error;
    }
    job.done(items);
  }
}

/** rsync reads a list byte by byte, so for a whole tree it is much faster to let it walk. */
function select(items: readonly Item[], walks: boolean): { options: string[]; input: Buffer } {
  if (!walks) return rsyncSelection(items.map(({ path }) => path));
  const isListed = items.some(({ path }) => path === './lost+found');
  return { options: ['--recursive', ...(isListed ? [] : ['--exclude=/lost+found'])], input: Buffer.alloc(0) };
}
