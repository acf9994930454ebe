import { type BigIntStats, chmodSync, constants, lstatSync, readdirSync, rmdirSync, unlinkSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { errorCode } from '../../system/errors';
import type { Tools } from '../context';
import type { RunOptions, RunResult } from '../runner';
import { listWithFind, notADirectory } from './find';
import { type ListingReader, readListing, type Visit } from './listing';
import { breather, explainingFileErrors, onDisk, unlessVanished } from './local-files';
import { ROOT, type TreePath } from './stamp';
import { inParallel } from './together';
import { FLUSH_SINGLY_UP_TO, type Tree } from './tree';

/** A directory on this machine. It needs only coreutils, but lists twice as fast where GNU find is installed. */
export class LocalTree implements Tree {
  readonly label: string;
  private hasFind: boolean | undefined;

  constructor(
    private readonly tools: Pick<Tools, 'run' | 'signal'>,
    readonly path: string,
  ) {
    this.label = path;
  }

  script(text: string, options: RunOptions): Promise<RunResult> {
    return this.tools.run.read(['sh', '-c', text, 'sh', this.path], options);
  }

  async list(visit: Visit): Promise<void> {
    this.hasFind ??= (await this.script('find --version', { accept: 'any' })).stdout.includes('GNU');
    if (this.hasFind) return listWithFind(this, visit);
    return this.listing(visit, async (reader) => {
      const breathe = breather(this.tools.signal);
      const folders = [ROOT];
      for (let folder = folders.pop(); folder !== undefined; folder = folders.pop()) {
        for (const name of this.namesIn(folder)) {
          const path = `${folder}/${name}`;
          if (path === './lost+found' && this.isBareLostAndFound()) continue;
          if (this.report(reader, path)?.isDirectory()) folders.push(path);
          await breathe();
        }
      }
    });
  }

  stat(paths: readonly TreePath[], visit: Visit): Promise<void> {
    return this.listing(visit, (reader) => this.each(paths, (path) => this.report(reader, path)));
  }

  unlock(paths: readonly TreePath[]): Promise<void> {
    return explainingFileErrors(`Writing to ${this.label}`, () =>
      this.each(paths, (path) => {
        const stats = lstatSync(onDisk(this.path, path));
        if (stats.isDirectory()) chmodSync(onDisk(this.path, path), stats.mode | 0o700);
      }),
    );
  }

  remove(paths: readonly TreePath[]): Promise<void> {
    return explainingFileErrors(`Removing from ${this.label}`, () =>
      this.each(paths, (path) => {
        const file = onDisk(this.path, path);
        unlessVanished(() => (lstatSync(file).isDirectory() ? rmdirSync(file) : unlinkSync(file)));
      }),
    );
  }

  async flush(paths: readonly TreePath[]): Promise<void> {
    const label = `Flushing ${this.label}`;
    if (paths.length > FLUSH_SINGLY_UP_TO) {
      await this.script('exec sync -f "$1"', { label, seconds: Number.POSITIVE_INFINITY });
      return;
    }
    const flushOne = async (path: TreePath): Promise<void> => {
      const flags = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;
      try {
        const file = await open(onDisk(this.path, path), flags);
        await file.sync().finally(() => file.close());
      } catch (error) {
        // Gone, or on a file system that has nothing to flush.
        if (!['ENOENT', 'ENOTDIR', 'ELOOP', 'ENXIO', 'EINVAL', 'EROFS'].includes(errorCode(error) ?? '')) throw error;
      }
    };
    await explainingFileErrors(label, () => inParallel(paths, 4, flushOne));
  }

  private async each(paths: readonly TreePath[], work: (path: TreePath) => void): Promise<void> {
    const breathe = breather(this.tools.signal);
    for (const path of paths) {
      work(path);
      await breathe();
    }
  }

  private listing(visit: Visit, fill: (reader: ListingReader) => Promise<void>): Promise<void> {
    return explainingFileErrors(`Listing ${this.label}`, () => {
      const reader = readListing(this.label, visit);
      if (!this.report(reader, ROOT)) throw notADirectory(this.label);
      return fill(reader);
    });
  }

  private report(reader: ListingReader, path: TreePath): BigIntStats | undefined {
    const stats = unlessVanished(() => lstatSync(onDisk(this.path, path), { bigint: true }));
    if (stats) reader.push(asFindPrints(path, stats));
    return stats;
  }

  private namesIn(folder: TreePath): string[] {
    return unlessVanished(() => readdirSync(onDisk(this.path, folder), 'latin1')) ?? [];
  }

  private isBareLostAndFound(): boolean {
    try {
      return lstatSync(`${this.path}/lost+found`).isDirectory() && this.namesIn('./lost+found').length === 0;
    } catch (error) {
      return errorCode(error) === 'EACCES';
    }
  }
}

/** find's letters, by the top four bits of a mode. */
const TYPE_LETTERS = 'UpcUdUbUfUlUsUUU';

function asFindPrints(path: TreePath, stats: BigIntStats): string {
  const { dev, uid, gid, size, ino, nlink } = stats;
  const mode = Number(stats.mode);
  const kind = `${TYPE_LETTERS[mode >> 12]} ${(mode & 0o7777).toString(8)}`;
  const times = `${asSeconds(stats.mtimeNs)} ${asSeconds(stats.ctimeNs)}`;
  return `${unsigned(dev)} ${kind} ${uid} ${gid} ${size} ${unsigned(ino)} ${nlink} ${times}\t${path}\0`;
}

/** Node hands these out as signed numbers. */
function unsigned(number: bigint): bigint {
  return number < 0n ? BigInt.asUintN(64, number) : number;
}

function asSeconds(nanoseconds: bigint): string {
  const fraction = ((nanoseconds % 1_000_000_000n) + 1_000_000_000n) % 1_000_000_000n;
  return `${(nanoseconds - fraction) / 1_000_000_000n}.${String(fraction).padStart(9, '0')}0`;
}
