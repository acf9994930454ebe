import { UserError } from '../../system/errors';
import type { Ledger, SideIndex } from './ledger';
import { bytesOf, factsOf, ROOT, showPaths, type TreePath, typeOf } from './stamp';
import type { Survey } from './survey';
import type { Carrier } from './tree';

const RESYNC = '`football resync`';

/** A disk that is not mounted looks like a mass deletion, which a pass would repeat on the only other copy. */
export function refuseVanishedSource(from: Survey): void {
  const gone = [...from.changes].filter(([, stamp]) => stamp === '').length;
  if (from.count === 1 && gone > 0) throw emptiedSource(from.label);
  if (isAnotherRoot(from) && gone >= from.count) {
    throw new UserError(
      `${from.label} is another directory than at the last pass, and most of its entries are gone. ` +
        `Is its disk mounted? If this is right, ${RESYNC} copies it as it is.`,
    );
  }
  for (const [path, stamp] of from.changes) {
    const known = from.known(path);
    if (
      typeOf(stamp) === 'd' &&
      typeOf(known) === 'd' &&
      factsOf(known).device !== '' &&
      factsOf(stamp).device === ''
    ) {
      throw new UserError(
        `The file system at ${showPaths([path])} in ${from.label} is no longer mounted. ` +
          `If this is right, ${RESYNC} copies the directory as it is.`,
      );
    }
  }
}

export function emptiedSource(label: string): UserError {
  return new UserError(
    `${label} has gone empty, so its copy was left as it is. Is its disk mounted? If it is right, put a file in it.`,
  );
}

export function isAnotherRoot(side: Survey): boolean {
  return side.known(ROOT) !== '' && factsOf(side.known(ROOT)).identity !== factsOf(side.stamp(ROOT)).identity;
}

/** Throws when a pass from `origin` would destroy data on `to` that exists nowhere else. */
export function refuseForeignData(to: Survey, ledger: Ledger, origin: SideIndex, carrier: Carrier): void {
  if (ledger.entries.size === 0) {
    const found = [...to.changes.keys()].filter((path) => path !== ROOT);
    if (found.length === 0) return;
    throw new UserError(
      `${to.label} is not empty: it holds ${showPaths(found.sort())}, which this migration did not put there.`,
    );
  }
  if (isAnotherRoot(to)) {
    throw new UserError(
      `${to.label} is not the directory that held the copy. Is its disk mounted? ${RESYNC} rebuilds the copy there.`,
    );
  }
  if (origin !== ledger.origin) {
    const written = writesSinceProof(to, ledger);
    if (written.length === 0) return;
    throw new UserError(
      `${to.label} has diverged: ${showPaths(written)} changed there after the cut-over. ${RESYNC} discards that.`,
    );
  }
  const wasBegun = (path: TreePath): boolean => ledger.unproven.has(path);
  const foreign = [...to.changes]
    .filter(([path, stamp]) => !ledger.entries.has(path) && bytesOf(stamp) > 0 && !carrier.isLeftover(path, wasBegun))
    .map(([path]) => path);
  if (foreign.length === 0) return;
  throw new UserError(
    `${to.label} holds ${showPaths(foreign)}, which this migration did not put there. ` +
      `Move that away, or let ${RESYNC} discard it.`,
  );
}

/** What a side that used to be copied from holds, and the other side may never have had. */
export function writesSinceProof(side: Survey, ledger: Ledger): TreePath[] {
  const suspects = new Set([...side.changes.keys(), ...ledger.unproven]);
  return [...suspects].filter((path) => !['', 'd'].includes(typeOf(side.stamp(path))));
}

/** What was created or written. A hook that unmounts the side, links it elsewhere or makes it read-only is neither. */
export function newContent(side: Survey): TreePath[] {
  if (isAnotherRoot(side)) return [];
  return changedPaths(side).filter((path) => {
    if (side.stamp(path) === '') return false;
    const [now, then] = [factsOf(side.stamp(path)), factsOf(side.known(path))];
    if (now.type !== then.type) return true;
    return now.type !== 'd' && (now.identity !== then.identity || now.size !== then.size || now.mtime !== then.mtime);
  });
}

/** The changed paths, files before directories, since they tell the user more. */
export function changedPaths(side: Survey): TreePath[] {
  const isDirectory = (path: TreePath): number => Number(typeOf(side.stamp(path)) === 'd');
  return [...side.changes.keys()].sort((a, b) => isDirectory(a) - isDirectory(b));
}

export function stillWritten(label: string, what: string): UserError {
  return new UserError(`${label} is still being written to: ${what}. stop_cmd must stop everything that writes there.`);
}
