import { getHeapStatistics } from 'node:v8';
import { UserError } from '../../system/errors';
import type { Ledger, SideIndex } from './ledger';
import { ROOT, type Stamp, showPaths, type TreePath } from './stamp';
import type { Tree } from './tree';

/** How one side differs from what the ledger knows of it. */
export interface Survey {
  readonly label: string;
  /** New and changed entries with their stamps, and those that are gone with an empty one. */
  readonly changes: ReadonlyMap<TreePath, Stamp>;
  /** The entries that are there, the root included. */
  readonly count: number;
  /** The stamp now; empty when the path is not there. */
  stamp(path: TreePath): Stamp;
  /** The stamp in the ledger. */
  known(path: TreePath): Stamp;
}

/** A first copy takes up to 2 kB of heap for each entry. Running out would end football without a word. */
const MOST_ENTRIES = Math.floor((getHeapStatistics().heap_size_limit - (50 << 20)) / 2000);

let surveys = 0;

export async function survey(tree: Pick<Tree, 'label' | 'list'>, ledger: Ledger, side: SideIndex): Promise<Survey> {
  const number = ++surveys;
  const changes = new Map<TreePath, Stamp>();
  let count = 0;
  let met = 0;
  await tree.list((path, stamp) => {
    if (++count > MOST_ENTRIES) {
      throw new UserError(
        `${tree.label} has more than the ${MOST_ENTRIES} entries that fit into football's memory. ` +
          'Migrate it in parts, or allow 2000 MB for each million with NODE_OPTIONS=--max-old-space-size=<MB>.',
      );
    }
    const entry = ledger.entries.get(path);
    if (entry) {
      if (entry.met[side] !== number) met++;
      entry.met[side] = number;
    } else if (path !== ROOT && (!path.startsWith('./') || /\/\.{0,2}(\/|$)/.test(path))) {
      throw new UserError(`The listing of ${tree.label} names ${showPaths([path])}, which is not inside it.`);
    }
    if (entry?.stamps[side] !== stamp) changes.set(path, stamp);
  });
  for (const entry of met < ledger.entries.size ? ledger.entries.values() : []) {
    if (entry.met[side] !== number && entry.stamps[side] !== '') changes.set(entry.path, '');
  }
  return surveyOf(tree.label, ledger, side, changes, count);
}

/** The survey of a side that is taken to be as the ledger knows it. */
export function unchanged(label: string, ledger: Ledger, side: SideIndex): Survey {
  return surveyOf(label, ledger, side, new Map(), ledger.entries.size);
}

function surveyOf(label: string, ledger: Ledger, side: SideIndex, changes: Survey['changes'], count: number): Survey {
  const known = (path: TreePath): Stamp => ledger.entries.get(path)?.stamps[side] ?? '';
  return { label, changes, count, known, stamp: (path) => changes.get(path) ?? known(path) };
}

/** The stamps of those of the paths that are there, and of the root. */
export async function stampsOf(tree: Tree, paths: readonly TreePath[]): Promise<Map<TreePath, Stamp>> {
  const stamps = new Map<TreePath, Stamp>();
  await tree.stat(paths, (path, stamp) => stamps.set(path, stamp));
  return stamps;
}
