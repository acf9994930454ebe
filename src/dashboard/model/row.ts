import { hasEnded, shownInfo, shownTitle } from '../../session/session';
import type { StoredSession } from '../../store/sessions';
import type { RowOrigin } from '../origins';

/** A session as the table knows it. */
export interface Row extends RowOrigin {
  session: StoredSession;
  /** All that a word of the filter is looked for in, in lower case. */
  words: string;
  /** The id with its numbers padded, so that vm2 sorts before vm10. */
  sortId: string;
  /** In the table's present order. */
  sortValue: number | string;
  /** A newer row has taken its place, or its session is forgotten. */
  gone: boolean;
}

export function rowOf(session: StoredSession, origin: RowOrigin, before?: Row): Row {
  const { id, state, display } = session;
  const { columns, campaign } = origin;
  const texts = [id, state, shownTitle(session), display.phase, display.location, remarkOf(session), campaign];
  return {
    session,
    columns,
    campaign,
    sortValue: 0,
    gone: false,
    words: `${texts.join('\n')}\n${Object.values(columns).join('\n')}`.toLowerCase(),
    sortId: before?.sortId ?? id.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(12, '0')),
  };
}

/** Why it ended badly, or else what the job last said. */
export function remarkOf(session: StoredSession): string {
  if (!hasEnded(session) || session.state === 'done') return shownInfo(session);
  return session.cause ?? (session.exitCode === null ? '' : `exit ${session.exitCode}`);
}
