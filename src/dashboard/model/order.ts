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
/** Above any time, so that one number holds a rank and a time. */
const RANK_STEP = 2 ** 43;

const VALUES: Readonly<Record<SortKey, (row: Row, now: number) => number | string>> = {
  state: ({ session }) => {
    const rank = (RANKS.get(session.state) ?? 0) * 2 + (inCriticalSection(session) ? 0 : 1);
    // The longest wait comes first, but the latest end.
    return rank * RANK_STEP + (hasEnded(session) ? RANK_STEP - session.since : session.since);
  },
  id: ({ sortId }) => sortId,
  phase: ({ session }) => session.display.phase || '\uffff',
  progress: ({ session }) => (session.state === 'done' ? -101 : -(progressOf(session) ?? -1)),
  age: ({ session }) => session.since,
  down: ({ session }, now) => -criticalTimeOf(session, now),
};

export function sortRows(rows: readonly Row[], { key, reversed }: Order, now: number): Row[] {
  const value = VALUES[key];
  const sign = reversed ? -1 : 1;
  return rows
    .map((row) => ({ row, value: value(row, now) }))
    .sort((a, b) => (a.value === b.value ? (a.row.sortId < b.row.sortId ? -1 : 1) : a.value < b.value ? -sign : sign))
    .map(({ row }) => row);
}
