import { setTimeout as pause } from 'node:timers/promises';
import { UserError } from '../../system/errors';
import { totalBytes } from './batches';
import type { Mirror } from './mirror';
import { attributeDifference, clockTickMs, factsOf, ROOT, type Stamp, showPaths, type TreePath, typeOf } from './stamp';
import { stampsOf } from './survey';
import { together } from './together';
import type { Item } from './tree';

/**
 * Both stamps of a pair are taken before its content is compared. So while a survey still finds those stamps,
 * the two are equal, and need not be read again. Gives what enters the result in the ledger, which a survey that
 * runs meanwhile must not see change.
 */
export async function compareCopies(mirror: Mirror, final: boolean): Promise<() => Promise<void>> {
  const { ledger, origin, from, to, context } = mirror;
  const items: Item[] = [];
  for (const path of ledger.unproven) {
    const entry = ledger.entries.get(path);
    if (entry?.state === 'copied') items.push({ path, stamp: entry.stamps[origin] });
  }
  if (items.length === 0) return async () => {};
  const pathsOf = (types: string): TreePath[] =>
    items.filter(({ stamp }) => types.includes(typeOf(stamp))).map(({ path }) => path);

  const compare = async (): Promise<[Map<TreePath, Stamp>, Set<TreePath>]> => {
    // A write through mmap changes the ctime only if its page was clean, so the pages are cleaned first.
    const [copies] = await together([
      stampsOf(
        to,
        items.map(({ path }) => path),
      ),
      final || from.flush(pathsOf('f')),
    ]);
    await pause(clockTickMs(copies.get(ROOT) ?? ''));
    const total = totalBytes(items);
    let done = 0;
    const equal = await mirror.carrier.compare(items, {
      isWhole: !final && items.length > 0.95 * ledger.entries.size && total >= 0.95 * ledgerBytes(mirror),
      advance(bytes) {
        done += bytes;
        context.progress(Math.min(done, total), total);
      },
    });
    return [copies, equal];
  };
  const [[copies, equal]] = await together([compare(), to.flush(pathsOf('fd'))]);

  const differences = findDifferences(items, copies);
  const isProven = ({ path }: Item): boolean => equal.has(path) && copies.has(path) && !differences.has(path);
  const pairs = items.map((item) =>
    mirror.pair(item.path, isProven(item) ? 'proven' : 'begun', item.stamp, copies.get(item.path) ?? ''),
  );
  const suspects = items.filter(({ path }) => differences.has(path));
  return () => {
    ledger.record(pairs);
    return refuseLostAttributes(mirror, suspects, differences);
  };
}

function ledgerBytes({ ledger, origin }: Mirror): number {
  return totalBytes(Array.from(ledger.entries.values(), ({ path, stamps }) => ({ path, stamp: stamps[origin] })));
}

function findDifferences(items: readonly Item[], copies: ReadonlyMap<TreePath, Stamp>): Map<TreePath, string> {
  const differences = new Map<TreePath, string>();
  const copyOf = new Map<string, string>();
  const originalOf = new Map<string, string>();
  for (const { path, stamp } of items) {
    const copied = copies.get(path);
    if (copied === undefined) continue;
    const [original, copy] = [factsOf(stamp), factsOf(copied)];
    let difference = attributeDifference(original, copy);
    if (original.type !== 'd' && (original.links > 1 || copy.links > 1)) {
      const expected = [copyOf.get(original.identity) ?? copy.identity, originalOf.get(copy.identity)];
      if (expected[0] !== copy.identity || (expected[1] ?? original.identity) !== original.identity) {
        difference ??= 'hard links';
      }
      copyOf.set(original.identity, copy.identity);
      originalOf.set(copy.identity, original.identity);
    }
    if (difference) differences.set(path, difference);
  }
  return differences;
}

/** If the original has not changed, no further pass would help, and the user should hear it before the downtime. */
async function refuseLostAttributes(
  { from, to }: Mirror,
  suspects: readonly Item[],
  differences: ReadonlyMap<TreePath, string>,
): Promise<void> {
  // The other differences can come from a write to another name, or from one that is still under way.
  const lasting = suspects.filter(({ path }) => !['size', 'hard links', 'type'].includes(differences.get(path) ?? ''));
  if (lasting.length === 0) return;
  const now = await stampsOf(
    from,
    lasting.map(({ path }) => path),
  );
  const lost = lasting.find(({ path, stamp }) => now.get(path) === stamp);
  if (!lost) return;
  throw new UserError(
    `The copy of ${showPaths([lost.path])} in ${to.label} did not keep its ${differences.get(lost.path)}. ` +
      'That takes root, a file system that can store it, and nothing else writing there.',
  );
}
