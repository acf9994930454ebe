import { isLiveState, type State } from '../../session/states';
import type { HistoryEntry } from '../../store/history';

/** A stretch of one session's life. `down` is a live session inside a critical section. */
export interface Stretch {
  state: State;
  down: boolean;
  from: number;
  to: number;
}

/** Without gaps, from the first entry to `until`. */
export function stretchesOf(
  history: readonly Pick<HistoryEntry, 'at' | 'event' | 'state'>[],
  until: number,
): Stretch[] {
  const stretches: Stretch[] = [];
  for (const { at, event, state } of history) {
    if (event === 'note') continue;
    const last = stretches.at(-1);
    // The clock may have been set back.
    const from = Math.max(at, last?.from ?? at);
    if (last) last.to = from;
    const down = event === 'state' ? isLiveState(state) && (last?.down ?? false) : event === 'critical-enter';
    stretches.push({ state, down, from, to: Math.max(from, until) });
  }
  return stretches;
}

export function secondsIn(stretches: readonly Stretch[], test: (state: State) => boolean): number {
  return stretches.reduce((sum, { state, from, to }) => sum + (test(state) ? to - from : 0), 0) / 1000;
}
