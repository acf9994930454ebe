import * as fs from 'node:fs';
import type { Names } from '../directory/batches';
import { onDisk, unlessVanished } from '../directory/local-files';
import { bytesOf, factsOf } from '../directory/stamp';
import type { Item } from '../directory/tree';
import { CP_KEEPING, putInPlace, type Transfer } from './transfer';

/** O_NONBLOCK, because a file may have become a FIFO. */
export const READ_FLAGS: number = fs.constants.O_RDONLY | fs.constants.O_NOFOLLOW | fs.constants.O_NONBLOCK;
const ZEROS = Buffer.alloc(1 << 20);

/**
 * Opens the files and hands cp their descriptors. So one cp serves files of any name from any directories,
 * and none can vanish or turn into a symlink under it.
 */
export async function copyFiles(batch: readonly Names[], transfer: Transfer): Promise<void> {
  const { run, from, to, staging, job } = transfer;
  const opened = new Map<number, Names>();
  try {
    for (const names of batch) {
      const fd = openInside(from, names[0]);
      if (fd !== undefined) opened.set(fd, names);
    }
    if (opened.size > 0) {
      const fds = [...opened.keys()];
      if (transfer.pace) for (const fd of fds) await copySlowly(fd, transfer);
      const content = transfer.pace ? '--attributes-only' : '--reflink=auto';
      const stopWatching = transfer.pace ? undefined : watchProgress(opened, transfer);
      await run
        .read(['cp', '-L', content, CP_KEEPING, '-t', staging, '--', ...fds.map(String)], {
          cwd: `${fs.realpathSync('/proc/self')}/fd`,
          label: `Copying ${from} to ${to}`,
          seconds: Number.POSITIVE_INFINITY,
        })
        .finally(stopWatching);
    }
  } finally {
    for (const fd of opened.keys()) fs.closeSync(fd);
  }
  for (const [fd, names] of opened) putInPlace(`${staging}/${fd}`, names, transfer);
  fs.rmdirSync(staging);
  job.done([...opened.values()].flat());
}

export function isListedFile(fd: number, { stamp }: Item): boolean {
  const stats = fs.fstatSync(fd, { bigint: true });
  return stats.isFile() && factsOf(stamp).identity.endsWith(`:${BigInt.asUintN(64, stats.ino)}`);
}

function openInside(root: string, item: Item): number | undefined {
  const fd = unlessVanished(() => fs.openSync(onDisk(root, item.path), READ_FLAGS));
  if (fd === undefined || isListedFile(fd, item)) return fd;
  // A newer file of that name will do, unless a directory above it has become a symlink to elsewhere.
  const expected = Buffer.from(onDisk(fs.realpathSync(root), item.path) as string);
  if (fs.fstatSync(fd).isFile() && fs.readlinkSync(`/proc/self/fd/${fd}`, 'buffer').equals(expected)) return fd;
  fs.closeSync(fd);
  return undefined;
}

/** cp says nothing while it works, and one large file may take hours. Returns what ends the watch. */
function watchProgress(opened: ReadonlyMap<number, Names>, { staging, job }: Transfer): () => void {
  let told = 0;
  const tell = (sizeOf: (fd: number, names: Names) => number): void => {
    const bytes = [...opened].reduce((sum, [fd, names]) => sum + sizeOf(fd, names), 0);
    job.advance(bytes - told);
    told = bytes;
  };
  const stagedSize = (fd: number): number => {
    try {
      return fs.statSync(`${staging}/${fd}`).size;
    } catch {
      return 0;
    }
  };
  const timer = setInterval(() => tell(stagedSize), 1000);
  return () => {
    clearInterval(timer);
    tell((_, [{ stamp }]) => bytesOf(stamp));
  };
}

/** cp cannot be throttled, so under a limit it copies only the attributes. Zeros become holes, and cost no time. */
async function copySlowly(fd: number, { staging, job, pace }: Transfer): Promise<void> {
  const { size } = fs.fstatSync(fd);
  const step = Math.min(ZEROS.length, Math.ceil(job.bytesPerSecond / 10 / 4096) * 4096);
  const buffer = Buffer.allocUnsafe(Math.min(step, size));
  const copy = fs.openSync(`${staging}/${fd}`, 'wx', 0o600);
  try {
    let position = 0;
    while (position < size) {
      const read = fs.readSync(fd, buffer, 0, buffer.length, position);
      if (read === 0) break;
      const isHole = buffer.compare(ZEROS, 0, read, 0, read) === 0;
      for (let done = 0; !isHole && done < read; ) {
        done += fs.writeSync(copy, buffer, done, read - done, position + done);
      }
      position += read;
      job.advance(read);
      await pace?.(isHole ? 0 : read);
    }
    fs.ftruncateSync(copy, position);
  } finally {
    fs.closeSync(copy);
  }
}
