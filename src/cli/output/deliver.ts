import { chmodSync, lstatSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { errorMessage, UserError } from '../../system/errors';

/** To stdout, or to a file that a reader never sees half written. */
export function deliver(text: string, path: string | undefined): void {
  if (path === undefined) return void process.stdout.write(text);
  const draft = `${path}.${process.pid}.new`;
  try {
    const old = lstatSync(path, { throwIfNoEntry: false });
    // A link, a pipe or a device must stay what it is.
    if (old && !old.isFile()) return writeFileSync(path, text);
    try {
      writeFileSync(draft, text, { flag: 'wx' });
      if (old) chmodSync(draft, old.mode);
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch (error) {
    throw new UserError(`--output: ${path} cannot be written (${errorMessage(error).replace(/, \w+ '.*/s, '')}).`);
  }
}
