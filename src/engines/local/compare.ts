import { closeSync, lstatSync, openSync, readlinkSync, readSync } from 'node:fs';
import { groupNames } from '../directory/batches';
import { onDisk, unlessVanished } from '../directory/local-files';
import { bytesOf, type TreePath, typeOf } from '../directory/stamp';
import type { Item } from '../directory/tree';
import { isListedFile, READ_FLAGS } from './files';

interface Comparison {
  from: string;
  to: string;
  advance(bytes: number): void;
  breathe(): Promise<void> | undefined;
}

const CHUNK = 256 << 10;

/** A file is read under one of its names: that the others are the same file is plain from the stamps. */
export async function compareItems(items: readonly Item[], comparison: Comparison): Promise<Set<TreePath>> {
  const equal = new Set<TreePath>();
  const buffers = [Buffer.allocUnsafe(CHUNK), Buffer.allocUnsafe(CHUNK)] as const;
  for (const names of groupNames(items)) {
    const [item] = names;
    const isFile = typeOf(item.stamp) === 'f';
    if (isFile ? await sameContent(item, comparison, buffers) : sameSpecial(item, comparison)) {
      for (const { path } of names) equal.add(path);
    }
    await comparison.breathe();
  }
  return equal;
}

async function sameContent(
  item: Item,
  { from, to, advance, breathe }: Comparison,
  [left, right]: readonly [Buffer, Buffer],
): Promise<boolean> {
  let original: number | undefined;
  let copy: number | undefined;
  try {
    original = unlessVanished(() => openSync(onDisk(from, item.path), READ_FLAGS));
    copy = unlessVanished(() => openSync(onDisk(to, item.path), READ_FLAGS));
    if (original === undefined || copy === undefined || !isListedFile(original, item)) return false;
    for (let rest = bytesOf(item.stamp); rest > 0; rest -= CHUNK) {
      const length = Math.min(rest, CHUNK);
      if (!fill(original, left, length) || !fill(copy, right, length)) return false;
      if (left.compare(right, 0, length, 0, length) !== 0) return false;
      advance(length);
      if (rest > CHUNK) await breathe();
    }
    return true;
  } finally {
    for (const fd of [original, copy]) if (fd !== undefined) closeSync(fd);
  }
}

function fill(fd: number, buffer: Buffer, length: number): boolean {
  for (let done = 0; done < length; ) {
    const read = readSync(fd, buffer, done, length - done, null);
    if (read === 0) return false;
    done += read;
  }
  return true;
}

function sameSpecial({ path, stamp }: Item, { from, to }: Comparison): boolean {
  if (typeOf(stamp) === 'd') return true;
  const [original, copy] = [from, to].map((root) =>
    unlessVanished(() => {
      const stats = lstatSync(onDisk(root, path));
      return stats.isSymbolicLink() ? readlinkSync(onDisk(root, path), 'latin1') : stats.rdev;
    }),
  );
  return original !== undefined && original === copy;
}
