/**
 * A path inside a tree as find prints it (`.`, `./a/b`), with one character for each byte,
 * so that names that are not UTF-8 survive.
 */
export type TreePath = string;

/**
 * What lstat says of an entry, as one comparable text; empty for none. It includes the inode and the ctime,
 * which no program can set back, so an entry with the same stamp has not been written to.
 */
export type Stamp = string;

/** The find format of a listing's record: a stamp, a tab, a path and a zero byte. */
export const RECORD_FORMAT = '%D %y %m %U %G %s %i %n %T@ %C@\\t%p\\0';
export const ROOT: TreePath = '.';

export interface Facts {
  /** Empty on the root's own file system, whose number may change with a reboot. */
  device: string;
  type: string;
  mode: string;
  uid: string;
  gid: string;
  size: number;
  /** The same for all names of one file. */
  identity: string;
  links: number;
  mtime: string;
  ctime: string;
}

export function factsOf(stamp: Stamp): Facts {
  const [device = '', type = '', mode = '', uid = '', gid = '', size, inode, links, mtime = '', ctime = ''] =
    stamp.split(' ');
  const identity = `${device}:${inode}`;
  return { device, type, mode, uid, gid, size: Number(size), identity, links: Number(links), mtime, ctime };
}

/** find's letter: `f`, `d`, `l`, `p`, `s`, `b` or `c`; empty for no stamp. */
export function typeOf(stamp: Stamp): string {
  return stamp.charAt(stamp.indexOf(' ') + 1);
}

// The next two run many times for each entry, so they pick their field without taking the stamp apart.

export function bytesOf(stamp: Stamp): number {
  if (typeOf(stamp) !== 'f') return 0;
  let start = 0;
  for (let field = 0; field < 5; field++) start = stamp.indexOf(' ', start) + 1;
  return Number(stamp.slice(start, stamp.indexOf(' ', start)));
}

/** The identity of a file that has several names. */
export function linkGroupOf(stamp: Stamp): string | undefined {
  if (stamp === '' || typeOf(stamp) === 'd' || / 1 \S+ \S+$/.test(stamp)) return undefined;
  const { links, identity } = factsOf(stamp);
  return links > 1 ? identity : undefined;
}

/** Names the first attribute in which a copy differs from its original. */
export function attributeDifference(original: Facts, copy: Facts): string | undefined {
  if (original.type !== copy.type) return 'type';
  if (original.type === 'f' && original.size !== copy.size) return 'size';
  if (original.uid !== copy.uid) return 'owner';
  if (original.gid !== copy.gid) return 'group';
  if (original.type !== 'l' && original.mode !== copy.mode) return 'mode';
  // A coarser file system cuts the fraction off.
  return original.mtime.startsWith(copy.mtime.replace(/0+$/, '')) ? undefined : 'modification time';
}

/**
 * How long after a listing a write may still get the same ctime. Reading only after that long closes the gap:
 * an earlier write is read, a later one changes the stamp.
 */
export function clockTickMs(stamp: Stamp): number {
  return /\.0+$/.test(stamp) ? 2050 : 12;
}

export function parentOf(path: TreePath): TreePath {
  return path === ROOT ? ROOT : path.slice(0, path.lastIndexOf('/'));
}

export function nameOf(path: TreePath): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function zeroSeparated(paths: readonly TreePath[]): Buffer {
  return Buffer.from(paths.map((path) => `${path}\0`).join(''), 'latin1');
}

/** For a message: `"a/b"`, or `"a/b" and 2 more`. */
export function showPaths([first = ROOT, ...rest]: readonly TreePath[]): string {
  const text = Buffer.from(first.replace(/^\.\//, ''), 'latin1').toString();
  const shown = JSON.stringify(text).replace(/[\x7f-\x9f]/g, '?');
  return rest.length === 0 ? shown : `${shown} and ${rest.length} more`;
}
