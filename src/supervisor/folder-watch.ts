import { type FSWatcher, statSync, watch } from 'node:fs';

/**
 * Tells of changes in a folder. inotify is quick, but may be used up, and sees nothing that another
 * machine does, so `check` also compares the folder's own time.
 */
export class FolderWatch {
  private watcher: FSWatcher | undefined;
  private inode: number | undefined;
  private modified: number | undefined;

  constructor(
    private readonly folder: string,
    private readonly onChange: (name: string) => void,
  ) {
    this.check();
  }

  /** Changes to the files themselves are seen too. */
  get working(): boolean {
    return this.watcher !== undefined;
  }

  /** Whether names came or went since the last call. */
  check(): boolean {
    const stat = statSync(this.folder, { throwIfNoEntry: false });
    if (stat?.ino !== this.inode) this.close();
    if (stat && !this.watcher) this.open();
    // A folder's time is coarse, so a recent one may hide a second change.
    const changed = stat?.mtimeMs !== this.modified || Math.abs(Date.now() - (stat?.mtimeMs ?? 0)) < 2000;
    this.inode = stat?.ino;
    this.modified = stat?.mtimeMs;
    return changed;
  }

  close(): void {
    this.watcher?.close();
    this.watcher = undefined;
  }

  private open(): void {
    try {
      this.watcher = watch(this.folder, (_event, name) => name && this.onChange(name)).on('error', () => this.close());
    } catch {
      // Without inotify every attempt is looked at each second.
    }
  }
}
