import { UserError } from '../../system/errors';
import { changedPaths, isAnotherRoot } from './guards';
import type { Mirror } from './mirror';
import { isLocked } from './plan';
import { probe } from './probe';
import { factsOf, ROOT, showPaths, type TreePath, typeOf } from './stamp';
import type { Survey } from './survey';

export async function checkCleanup(mirror: Mirror): Promise<void> {
  const { ledger } = mirror;
  const { from, to } = await mirror.survey();
  // After a resync the old side holds only what came from the new one, however far behind it is.
  const wasRebuilt = ledger.origin !== mirror.origin;
  if (ledger.entries.size === 0 || (ledger.unproven.size > 0 && !wasRebuilt)) {
    throw new UserError(`${from.label} is kept: there is no record that all of it reached ${to.label}.`);
  }
  if (from.changes.size > 0) throw changedSinceProof(from, changedPaths(from));
  if (isAnotherRoot(to) || (to.count === 1 && from.count > 1)) {
    throw new UserError(`${from.label} is kept: ${to.label} no longer holds the copy. Is its disk mounted?`);
  }
  const mounts = [...ledger.entries.keys()].filter((path) => /^\d+ d /.test(from.stamp(path)));
  if (mounts.length > 0) {
    throw new UserError(`${from.label} is kept: ${showPaths(mounts)} is on another file system. Remove it by hand.`);
  }
}

/** Removes the entries that were verified, each by name, so that nothing newer can go with them. */
export async function removeOldCopy(mirror: Mirror): Promise<void> {
  const { ledger, from: tree } = mirror;
  if ((await probe(tree)).kind !== 'missing') {
    const from = await mirror.surveyFrom();
    const written = changedPaths(from).filter((path) => !couldBeOurRemoval(from, path));
    if (written.length > 0) throw changedSinceProof(from, written);
    const paths = [...ledger.entries.keys()].filter((path) => from.stamp(path) !== '').sort();
    const locked = paths.filter((path) => isLocked(from.stamp(path)));
    if (locked.length > 0) await tree.unlock(locked);
    await tree.remove(paths.filter((path) => path !== ROOT).reverse());
    // A mount point, or the end of a symlink, stays as an empty directory.
    await tree.script('rmdir "$1" 2>/dev/null || :', { label: `Removing ${tree.label}` });
  }
  ledger.clear();
}

/** An interrupted cleanup has changed directories, and the ctime of files that lost one of their names. */
function couldBeOurRemoval(side: Survey, path: TreePath): boolean {
  const stamp = side.stamp(path);
  if (stamp === '' || path === ROOT) return true;
  const [now, then] = [factsOf(stamp), factsOf(side.known(path))];
  if (now.identity !== then.identity) return false;
  return typeOf(stamp) === 'd' || (now.links < then.links && now.mtime === then.mtime && now.size === then.size);
}

function changedSinceProof(side: Survey, paths: readonly TreePath[]): UserError {
  return new UserError(`${side.label} is kept: ${showPaths(paths)} changed there after it was verified.`);
}
