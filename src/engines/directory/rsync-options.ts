import { ROOT, type TreePath, zeroSeparated } from './stamp';

/** `-aHAX` without recursion. Owners go by number, and times count to the nanosecond. */
export const RSYNC_KEEPING = ['-dlptgoDHAX', '--numeric-ids', '--modify-window=-1'];

/** The options and the input that make rsync handle exactly these paths, and the directories above them. */
export function rsyncSelection(paths: readonly TreePath[]): { options: string[]; input: Buffer } {
  // A listed "." would bring all of its children. The "./" of the other names brings it alone.
  const named = paths.filter((path) => path !== ROOT);
  const options = named.length === 0 ? ['--exclude=*'] : ['--files-from=-', '--from0', '--ignore-missing-args'];
  return { options, input: zeroSeparated(named) };
}
