import type { Ledger } from './ledger';
import { factsOf, linkGroupOf, parentOf, ROOT, type TreePath, typeOf } from './stamp';
import type { Survey } from './survey';
import type { Item } from './tree';

export interface Plan {
  /** Every path that the pass may touch. */
  readonly touched: readonly TreePath[];
  /** Directories of the copy that their owner cannot write to as they are. */
  readonly unlock: readonly TreePath[];
  /** Children first. */
  readonly remove: readonly TreePath[];
  /** Parents first. */
  readonly copy: readonly Item[];
}

/** What makes `to` equal to `from`. Whatever changed on either side is copied anew, whatever its size and mtime. */
export function planPass(ledger: Ledger, from: Survey, to: Survey, allDirectories: boolean): Plan {
  const stale = new Set(from.changes.keys());
  for (const path of to.changes.keys()) {
    const awaitsProof = ledger.entries.get(path)?.state === 'copied' && to.stamp(path) !== '';
    if (!awaitsProof || typeOf(to.stamp(path)) !== typeOf(from.stamp(path))) stale.add(path);
  }
  for (const path of ledger.unproven) {
    if (ledger.entries.get(path)?.state === 'begun' || to.stamp(path) === '') stale.add(path);
  }
  addOtherNames(stale, ledger, [from, to]);
  if (allDirectories && stale.size > 0) {
    for (const path of ledger.entries.keys()) if (typeOf(from.stamp(path)) === 'd') stale.add(path);
  }
  // The loop also meets what it adds, so it climbs to the root.
  for (const path of stale) stale.add(parentOf(path));

  const touched = [...stale].sort();
  const mustGo = (path: TreePath): boolean => {
    const type = typeOf(to.stamp(path));
    if (type === '' || path === ROOT) return false;
    return type !== typeOf(from.stamp(path)) || (type !== 'f' && linkGroupOf(to.stamp(path)) !== undefined);
  };
  return {
    touched,
    unlock: touched.filter((path) => isLocked(to.stamp(path))),
    remove: touched.filter(mustGo).reverse(),
    copy: touched.map((path) => ({ path, stamp: from.stamp(path) })).filter(({ stamp }) => stamp !== ''),
  };
}

export function isLocked(stamp: string): boolean {
  return typeOf(stamp) === 'd' && (Number.parseInt(factsOf(stamp).mode, 8) & 0o700) !== 0o700;
}

/** The names of one file are copied together, or they would come out as separate files. */
function addOtherNames(stale: Set<TreePath>, ledger: Ledger, sides: readonly Survey[]): void {
  const groupsOf = (path: TreePath): string[] =>
    sides.flatMap((side, index) => {
      const group = linkGroupOf(side.stamp(path));
      return group === undefined ? [] : `${index} ${group}`;
    });
  const isLinked = (path: TreePath): boolean => sides.some((side) => linkGroupOf(side.stamp(path)) !== undefined);
  const groups = new Set([...stale].filter(isLinked).flatMap(groupsOf));
  if (groups.size === 0) return;
  const names = new Map<string, TreePath[]>();
  for (const { path, stamps } of ledger.entries.values()) {
    if (stale.has(path) || stamps.every((stamp) => linkGroupOf(stamp) === undefined)) continue;
    for (const group of groupsOf(path)) {
      if (!names.get(group)?.push(path)) names.set(group, [path]);
    }
  }
  for (const group of groups) {
    for (const path of names.get(group) ?? []) {
      stale.add(path);
      for (const other of groupsOf(path)) groups.add(other);
    }
  }
}
