import { listWithFind, onlyVanished, statWithFind } from '../directory/find';
import type { Visit } from '../directory/listing';
import { type TreePath, zeroSeparated } from '../directory/stamp';
import { FLUSH_SINGLY_UP_TO, type Tree } from '../directory/tree';
import { CommandError, type RunOptions, type RunResult } from '../runner';
import { withBrackets } from '../ssh/address';
import type { SshConnection } from '../ssh/connection';

/** What xargs exits with when one of its commands failed. */
const SOME_FAILED = 123;

/** A directory on a host that has a POSIX shell, coreutils and findutils. */
export class RemoteTree implements Tree {
  readonly label: string;

  constructor(
    readonly connection: SshConnection,
    readonly path: string,
  ) {
    this.label = `${withBrackets(connection.address)}:${path.replace(/^\.\//, '')}`;
  }

  script(text: string, options: RunOptions): Promise<RunResult> {
    return this.connection.read(['sh', '-c', text, 'sh', this.path], options);
  }

  list(visit: Visit): Promise<void> {
    return listWithFind(this, visit);
  }

  stat(paths: readonly TreePath[], visit: Visit): Promise<void> {
    return statWithFind(this, paths, visit);
  }

  unlock(paths: readonly TreePath[]): Promise<void> {
    return this.forEach(paths, 'chmod u+rwx', 'Writing to');
  }

  remove(paths: readonly TreePath[]): Promise<void> {
    return this.forEach(paths, 'rm -df', 'Removing from');
  }

  flush(paths: readonly TreePath[]): Promise<void> {
    const isFew = paths.length <= FLUSH_SINGLY_UP_TO;
    return this.forEach(isFew ? paths : ['.'], isFew ? 'sync' : 'sync -f', 'Flushing');
  }

  private async forEach(paths: readonly TreePath[], command: string, doing: string): Promise<void> {
    if (paths.length === 0) return;
    const label = `${doing} ${this.label}`;
    const { status, stderr } = await this.script(`cd "$1" && exec xargs -0 ${command} --`, {
      label,
      input: zeroSeparated(paths),
      accept: [SOME_FAILED],
      seconds: Number.POSITIVE_INFINITY,
    });
    // Some file systems have nothing to flush, and say so.
    if (status === 0 || onlyVanished(stderr, /^sync: .*: (Invalid argument|Read-only file system)$/)) return;
    throw new CommandError(label, { kind: 'exited', status, stderr });
  }
}
