import { hasEnded, inCriticalSection } from '../../session/session';
import { criticalTimeOf, progressOf } from '../figures';
import { STATES_BY_URGENCY } from '../look';
import type { Row } from './row';

export const SORT_KEYS = ['state', 'id', 'phase', 'progress', 'age', 'down'] as const;
export type SortKey = (typeof SORT_KEYS)[number];

export interface Order {
  key: SortKey;
  reversed: boolean;
}

const RANKS = new Map(STATES_BY_URGENCY.map((state, index) => [state, index]));
/** Later than any time, so that one number holds a rank and a time, and a running downtime outranks all that are over. */
const FAR_FUTURE = 2 ** 43;

/** None depends on the clock, so a row keeps its value until its session changes. */
const VALUES: Readonly<Record<SortKey, (row: Row) => number | string>> = {
  state: ({ session }) => {
    const rank = (RANKS.get(session.state) ?? 0) * 2 + (inCriticalSection(session) ? 0 : 1);
    // The longest wait comes first, but the latest end.
    return rank * FAR_FUTURE + (hasEnded(session) ? FAR_FUTURE - session.since : session.since);
  },
  id: ({ sortId }) => sortId,
  phase: ({ session }) => session.display.phase || '\uffff',
  progress: ({ session }) => (session.state === 'done' ? -101 : -(progressOf(session) ?? -1)),
  age: ({ session }) => session.since,
  down: ({ session }) => -criticalTimeOf(session, FAR_FUTURE),
};

/** Puts `fresh` among `sorted`, which is in this order already. That costs little more than one pass. */
export function sortedWith(sorted: readonly Row[], fresh: readonly Row[], { key, reversed }: Order): Row[] {
  const sign = reversed ? -1 : 1;
  for (const row of fresh) row.sortValue = VALUES[key](row);
  return sorted.concat(fresh).sort((a, b) => {
    if (a.sortValue === b.sortValue) return a.sortId < b.sortId ? -1 : 1;
    return a.sortValue < b.sortValue ? -sign : sign;
  });
}
