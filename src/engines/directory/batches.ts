import { bytesOf, linkGroupOf } from './stamp';
import type { Item } from './tree';

/** The names of one file. */
export type Names = readonly [Item, ...Item[]];

export function groupNames(items: readonly Item[]): Names[] {
  const files: Names[] = [];
  const linked = new Map<string, Item[]>();
  for (const item of items) {
    const group = linkGroupOf(item.stamp);
    if (group !== undefined && linked.get(group)?.push(item)) continue;
    const names: [Item] = [item];
    files.push(names);
    if (group !== undefined) linked.set(group, names);
  }
  return files;
}

export function inBatches(files: readonly Names[], limit: { files: number; bytes: number }): Names[][] {
  const batches: Names[][] = [];
  let bytes = 0;
  for (const names of files) {
    const last = batches.at(-1);
    const size = bytesOf(names[0].stamp);
    bytes += size;
    if (last && last.length < limit.files && bytes <= limit.bytes) last.push(names);
    else {
      batches.push([names]);
      bytes = size;
    }
  }
  return batches;
}

/** A file with several names counts once. */
export function totalBytes(items: readonly Item[]): number {
  return groupNames(items).reduce((sum, [{ stamp }]) => sum + bytesOf(stamp), 0);
}
