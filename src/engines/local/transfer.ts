import { linkSync, renameSync } from 'node:fs';
import type { Names } from '../directory/batches';
import { onDisk } from '../directory/local-files';
import type { CopyJob } from '../directory/tree';
import type { Runner } from '../runner';

/** Unlike `-a`, naming xattr makes cp fail when one cannot be kept. */
export const CP_KEEPING = '--preserve=mode,ownership,timestamps,xattr';

/** The surroundings of one batch. */
export interface Transfer {
  readonly run: Runner;
  readonly from: string;
  readonly to: string;
  /** An empty directory on the target's file system, which the batch removes. */
  readonly staging: string;
  readonly job: CopyJob;
  /** Waits for as long as these bytes may take. */
  readonly pace: ((bytes: number) => Promise<void>) | undefined;
}

/** Gives a whole copy its names, each in place of what had it before. */
export function putInPlace(staged: string | Buffer, [first, ...others]: Names, { to, staging }: Transfer): void {
  for (const { path } of others) {
    linkSync(staged, `${staging}/link`);
    renameSync(`${staging}/link`, onDisk(to, path));
  }
  renameSync(staged, onDisk(to, first.path));
}
