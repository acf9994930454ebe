import { hasEnded, isLive, shownInfo } from '../../session/session';
import { type HistoryEntry, historyOf } from '../../store/history';
import { formatSpan, formatTime } from '../../system/time';
import { STATE_TONES } from '../look';
import type { Feed } from '../model/feed';
import type { Row } from '../model/row';
import type { Line } from '../screen/canvas';
import { wrapped } from '../screen/text';

const LABEL_WIDTH = 9;

/** What is known of a session, and as much of the end of its history as fits. */
export function detailLines(
  feed: Feed,
  { session, columns, campaign }: Row,
  width: number,
  height: number,
  now: number,
): Line[] {
  const started = 'startedAt' in session ? session.startedAt : null;
  const pairs = (record: object): string =>
    Object.entries(record)
      .map(([name, value]) => `${name}=${value}`)
      .join('  ');
  const facts: [string, string][] = [
    ['command', session.command],
    ['cause', (hasEnded(session) && session.cause) || ''],
    ['info', shownInfo(session)],
    [
      'attempt',
      [
        session.attempt > 0 && `${session.attempt}`,
        isLive(session) && session.pid !== null && `pid ${session.pid}`,
        hasEnded(session) && session.exitCode !== null && `exit ${session.exitCode}`,
        started !== null &&
          `started ${formatTime('%F %T', started)}, ran ${formatSpan((hasEnded(session) ? session.endedAt : now) - started)}`,
      ]
        .filter(Boolean)
        .join(', '),
    ],
    ['campaign', campaign],
    ['columns', pairs(Object.fromEntries(Object.entries(columns).filter(([, value]) => value !== session.command)))],
    ['metrics', pairs(session.metrics)],
  ];
  const lines = facts
    .filter(([, text]) => text !== '')
    .flatMap(([label, text]) =>
      labelled(
        label,
        wrapped(text.slice(0, 2000), width - LABEL_WIDTH, true).map((part) => [{ text: part }]),
      ),
    );
  const history = historyOf(feed.workspace.db, session.id).slice(-Math.max(1, height - lines.length));
  return [...lines, ...labelled('history', history.map(historyLine))];
}

function labelled(label: string, lines: readonly Line[]): Line[] {
  return lines.map((line, index) => [{ text: (index === 0 ? label : '').padEnd(LABEL_WIDTH), tone: 'faint' }, ...line]);
}

function historyLine({ at, event, state, detail }: HistoryEntry): Line {
  const what = { state, note: '', 'critical-enter': 'downtime began', 'critical-leave': 'downtime ended' }[event];
  return [
    { text: `${formatTime('%m-%d %T', at)} `, tone: 'faint' },
    { text: what, tone: event === 'state' ? STATE_TONES[state] : 'plain' },
    { text: `${what && ' '}${detail ?? ''}` },
  ];
}
