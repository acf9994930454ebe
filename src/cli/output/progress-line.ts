import { progressOf, withoutProgress } from '../../dashboard/figures';
import { barParts, STATES_BY_URGENCY } from '../../dashboard/look';
import { shorten, widthOf } from '../../dashboard/screen/text';
import { shownInfo } from '../../session/session';
import { isEndState } from '../../session/states';
import type { Database } from '../../store/database';
import { findSession } from '../../store/sessions';
import type { States } from '../../supervisor/operations/wait';
import { formatSpan } from '../../system/time';
import { type Paint, paintOn } from './colour';

export interface Progress {
  fraction: number;
  /** The first that does not fit is cut, and the others are left out. */
  parts: readonly (readonly [text: string, look: Parameters<Paint>[1]])[];
}

/** Also the time before the first drawing, so that quick work shows no bar at all. */
const DRAW_MILLISECONDS = 200;

/** Keeps one line on stderr up to date, and returns what wipes it. It changes no mode, so Ctrl-C leaves nothing to undo. */
export function showProgress(read: () => Progress): () => void {
  const { stderr } = process;
  const paint = paintOn(stderr);
  const began = performance.now();
  let shown = '';
  const timer = setInterval(() => {
    const { fraction, parts } = read();
    const columns = stderr.columns || 80;
    const barWidth = Math.min(30, Math.floor(columns / 4));
    const [filled, rest] = barParts(fraction, barWidth);
    let line = paint(filled, 'accent') + paint(rest, 'faint');
    let room = columns - 1 - barWidth;
    for (const [text, look] of [...parts, [formatSpan(performance.now() - began), 'faint'] as const]) {
      const short = shorten(text, room - 2);
      if (short) line += `  ${paint(short, look)}`;
      if (short) room -= widthOf(short) + 2;
    }
    if (line !== shown) stderr.write(`\r${line}\x1b[K`);
    shown = line;
  }, DRAW_MILLISECONDS);
  return () => {
    clearInterval(timer);
    if (shown) stderr.write('\r\x1b[K');
  };
}

export function startProgress(started: number, total: number): Progress {
  return { fraction: started / total, parts: [[`${started}/${total} started`, 'bold']] };
}

/** Of one session its own progress; of several, how many have ended. */
export function endProgress(db: Database, states: States): Progress {
  const session = states.size === 1 ? findSession(db, [...states.keys()].join()) : undefined;
  if (session) {
    const percent = progressOf(session);
    return {
      fraction: (percent ?? 0) / 100,
      parts: [
        [percent === undefined ? '' : `${Math.floor(percent)}%`, 'bold'],
        [session.state, session.state],
        [session.display.phase, 'plain'],
        [withoutProgress(shownInfo(session)), 'plain'],
      ],
    };
  }
  const counts = new Map<string | undefined, number>();
  for (const state of states.values()) counts.set(state, (counts.get(state) ?? 0) + 1);
  const ended = [...counts].reduce((sum, [state, count]) => sum + (!state || isEndState(state) ? count : 0), 0);
  const byState = STATES_BY_URGENCY.filter((state) => counts.has(state)).map(
    (state) => [`${counts.get(state)} ${state}`, state] as const,
  );
  return { fraction: ended / states.size, parts: [[`${ended}/${states.size} ended`, 'bold'], ...byState] };
}
