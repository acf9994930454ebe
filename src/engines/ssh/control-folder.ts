import { lstatSync, mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { UserError } from '../../system/errors';

/** The private folder of the control sockets. Not XDG_RUNTIME_DIR, which goes with the login that jobs outlive. */
export function controlFolder(): string {
  const uid = process.getuid?.();
  // A socket's path is short, ssh adds to it, and it expands % and splits at spaces.
  const folder = `${/^[\w./-]{1,40}$/.test(tmpdir()) ? tmpdir() : '/tmp'}/football-ssh-${uid}`;
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const stats = lstatSync(folder);
  if (!stats.isDirectory() || stats.uid !== uid || (stats.mode & 0o077) !== 0) {
    throw new UserError(`${folder} must be a directory that only you can use. Remove it, or set TMPDIR.`);
  }
  return folder;
}
