import type { RunOptions, RunResult } from '../runner';
import type { Visit } from './listing';
import type { Stamp, TreePath } from './stamp';

/** A directory, here or on another host. No method follows a symlink inside it. */
export interface Tree {
  /** Its path or `host:path`. */
  readonly label: string;
  readonly path: string;
  /** Runs a POSIX shell script on its host, with its path as `$1`. */
  script(text: string, options: RunOptions): Promise<RunResult>;
  /** Visits every entry, the root first. */
  list(visit: Visit): Promise<void>;
  /** Visits the root, and those of the paths that are there. */
  stat(paths: readonly TreePath[], visit: Visit): Promise<void>;
  /** Gives the owner full rights on directories. */
  unlock(paths: readonly TreePath[]): Promise<void>;
  /** Removes exactly these entries, in this order. */
  remove(paths: readonly TreePath[]): Promise<void>;
  /** Writes these files and directories to disk. */
  flush(paths: readonly TreePath[]): Promise<void>;
}

export interface Item {
  readonly path: TreePath;
  readonly stamp: Stamp;
}

/** Moves and compares content between two trees, in one direction. */
export interface Carrier {
  /** Throws a UserError when a tool is missing or a host cannot reach the other. */
  check(): Promise<void>;
  /** What `copy` would run, for a dry run. */
  describe(): string;
  /** True when `copy` sets the attributes of all directories, listed or not. */
  touchesAllDirectories(): Promise<boolean>;
  /** Copies the items with all their attributes, a directory without its content. Parents come first. */
  copy(items: readonly Item[], job: CopyJob): Promise<void>;
  /** The paths, among the items, that were read on both sides and found equal. */
  compare(items: readonly Item[], job: Job): Promise<Set<TreePath>>;
  /** Whether an unknown entry on the receiving side is a temporary file of an interrupted `copy`. */
  isLeftover(path: TreePath, wasBegun: (path: TreePath) => boolean): boolean;
}

export interface Job {
  /** The items are the whole tree, or nearly. For a copy, the other side is also empty. */
  readonly isWhole: boolean;
  advance(bytes: number): void;
}

export interface CopyJob extends Job {
  /** Writers have stopped, so a file that vanishes is an error. */
  readonly final: boolean;
  /** 0 is no limit. */
  readonly bytesPerSecond: number;
  /** Tells of an entry before it is copied, where a carrier may go beyond the items. */
  announce(path: TreePath): void;
  /** These need no new copy after a kill. */
  done(items: readonly Item[]): void;
}

/** Up to here single files are flushed; above it, flushing the whole file system is quicker. */
export const FLUSH_SINGLY_UP_TO = 200;
