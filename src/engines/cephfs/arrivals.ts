import type { Pair } from '../directory/ledger';
import type { Mirror } from '../directory/mirror';
import { attributeDifference, bytesOf, factsOf, linkGroupOf, type Stamp, type TreePath } from '../directory/stamp';

export interface Arrivals {
  /** What Ceph has brought since the last look. */
  arrivedBytes: number;
  /** What is missing or wrong on the target, and would be copied through the mounts. */
  restBytes: number;
  surveySeconds: number;
}

/**
 * Enters what the mirror daemon has brought into the ledger, and compares it with the live source. The daemon cannot
 * be taken at its word: a file that changed just before a snapshot arrives with an older owner, mode and time.
 */
export async function proveArrivals(mirror: Mirror, final: boolean): Promise<Arrivals> {
  const { ledger } = mirror;
  const began = performance.now();
  const { from, to } = await mirror.survey();
  const surveySeconds = (performance.now() - began) / 1000;
  const gone: TreePath[] = [];
  const pairs: Pair[] = [];
  for (const path of new Set([...from.changes.keys(), ...to.changes.keys(), ...ledger.unproven])) {
    const [original, copy] = [from.stamp(path), to.stamp(path)];
    if (original === '' && copy === '') gone.push(path);
    else pairs.push(mirror.pair(path, looksAlike(original, copy) ? 'copied' : 'begun', original, copy));
  }
  ledger.record(pairs);
  ledger.forget(gone);
  await mirror.prove(final);
  return {
    arrivedBytes: sum([...to.changes.values()]),
    restBytes: sum([...ledger.unproven].map((path) => from.stamp(path))),
    surveySeconds,
  };
}

/** Hard links arrive as separate files. */
function looksAlike(original: Stamp, copy: Stamp): boolean {
  if (original === '' || copy === '' || linkGroupOf(original) !== undefined) return false;
  return attributeDifference(factsOf(original), factsOf(copy)) === undefined;
}

function sum(stamps: readonly Stamp[]): number {
  return stamps.reduce((bytes, stamp) => bytes + bytesOf(stamp), 0);
}
