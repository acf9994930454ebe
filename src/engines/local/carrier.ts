import { mkdirSync, mkdtempSync, readFileSync, rmdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { errorCode, UserError } from '../../system/errors';
import { quoteWords } from '../../system/shell';
import type { Tools } from '../context';
import { groupNames, inBatches } from '../directory/batches';
import { breather, explainingFileErrors, onDisk } from '../directory/local-files';
import { type TreePath, typeOf } from '../directory/stamp';
import { inParallel } from '../directory/together';
import type { Carrier, CopyJob, Item, Job } from '../directory/tree';
import { compareItems } from './compare';
import { DirectoryAttributes } from './directory-attributes';
import { copyFiles } from './files';
import { copySpecials } from './specials';
import { throttle } from './throttle';
import { CP_KEEPING, type Transfer } from './transfer';

const STAGING = '.football-staging-';
const BATCH_BYTES = 256 << 20;

/** Copies with cp, which keeps what Node cannot: xattrs, ACLs, holes and nanoseconds. Compares byte by byte. */
export class LocalCarrier implements Carrier {
  private readonly directories: DirectoryAttributes;

  constructor(
    private readonly tools: Pick<Tools, 'run' | 'signal'>,
    private readonly from: string,
    private readonly to: string,
  ) {
    this.directories = new DirectoryAttributes(tools, from, to);
  }

  async check(): Promise<void> {
    const { stdout } = await this.tools.run.read(['cp', '--version'], { accept: 'any' });
    if (!stdout.includes('coreutils')) throw new UserError('The local engine needs the cp of GNU coreutils.');
  }

  describe(): string {
    return `cp ${CP_KEEPING} <what has changed in ${quoteWords([this.from])}> ${quoteWords([this.to])}`;
  }

  touchesAllDirectories(): Promise<boolean> {
    return this.directories.touchesAll();
  }

  copy(items: readonly Item[], job: CopyJob): Promise<void> {
    return explainingFileErrors(`Copying ${this.from} to ${this.to}`, async () => {
      const directories = items.filter(({ stamp }) => typeOf(stamp) === 'd');
      const others = items.filter(({ stamp }) => typeOf(stamp) !== 'd');
      await this.makeDirectories(directories);
      if (others.length > 0) await this.copyThroughStaging(others, job);
      await this.directories.copy(directories);
      job.done(directories);
    });
  }

  compare(items: readonly Item[], { advance }: Job): Promise<Set<TreePath>> {
    const { from, to, tools } = this;
    return explainingFileErrors(`Comparing ${from} with ${to}`, () =>
      compareItems(items, { from, to, advance, breathe: breather(tools.signal) }),
    );
  }

  isLeftover(path: TreePath): boolean {
    return path.startsWith(`./${STAGING}`);
  }

  private async makeDirectories(directories: readonly Item[]): Promise<void> {
    const breathe = breather(this.tools.signal);
    for (const { path } of directories) {
      try {
        mkdirSync(onDisk(this.to, path), 0o700);
      } catch (error) {
        if (errorCode(error) !== 'EEXIST') throw error;
      }
      await breathe();
    }
  }

  /** A file gets its name only when it is whole, so a source that dies leaves no half of one in the copy. */
  private async copyThroughStaging(items: readonly Item[], job: CopyJob): Promise<void> {
    const { tools, from, to } = this;
    const staging = mkdtempSync(`${to}/${STAGING}`);
    const pace = job.bytesPerSecond > 0 ? throttle(job.bytesPerSecond, tools.signal) : undefined;
    const transfer = (): Transfer => ({ run: tools.run, from, to, job, pace, staging: mkdtempSync(`${staging}/`) });
    const files = groupNames(items.filter(({ stamp }) => typeOf(stamp) === 'f'));
    const specials = groupNames(items.filter(({ stamp }) => typeOf(stamp) !== 'f'));
    const width = pace ? 1 : Math.min(4, availableParallelism() + 1);
    const limit = { files: batchSize(items.length, width), bytes: BATCH_BYTES };
    await inParallel(inBatches(files, limit), width, (batch) => copyFiles(batch, transfer()));
    await inParallel(inBatches(specials, { ...limit, files: 200 }), width, (batch) => copySpecials(batch, transfer()));
    rmdirSync(staging);
  }
}

/** Starting a cp costs as much as copying a hundred files, but each file of a batch is held open. */
function batchSize(files: number, width: number): number {
  const allowed = Number(/^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1] ?? 1024);
  return Math.min(1500, Math.floor(allowed / 2 / width), Math.max(100, Math.ceil(files / width)));
}
