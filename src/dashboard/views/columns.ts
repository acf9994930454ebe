import { hasEnded, inCriticalSection, isLive, shownTitle } from '../../session/session';
import { isErrorState } from '../../session/states';
import { formatSpan } from '../../system/time';
import { criticalTimeOf, progressOf, withoutProgress } from '../figures';
import { barParts, GLYPHS, STATE_TONES } from '../look';
import type { Feed } from '../model/feed';
import type { SortKey } from '../model/order';
import { type Row, remarkOf } from '../model/row';
import type { Line } from '../screen/canvas';
import { padded, shorten, widthOf } from '../screen/text';

export interface Column {
  title: string;
  width: number;
  side?: 'right';
  sortKey?: SortKey;
  /** Exactly `width` cells. */
  cell(row: Row): Line;
}

const TIME_WIDTH = 6;
/** The cursor and the mark. */
export const GUTTER = 2;

/** The columns for a width. The cause keeps some room: on a narrow terminal the others go first. */
export function columnsFor(width: number, rows: readonly Row[], feed: Feed, now: number): Column[] {
  const widest = (text: (row: Row) => string, least: number, most: number): number =>
    Math.max(
      least,
      Math.min(
        Math.floor(most),
        rows.reduce((max, row) => Math.max(max, widthOf(text(row))), 0),
      ),
    );
  const ownTitle = ({ session }: Row): string => (shownTitle(session) === session.id ? '' : shownTitle(session));
  const stateWidth = Math.max(8, ...[...feed.board.counts.keys()].map((state) => state.length));
  const titleWidth = width >= 130 ? widest(ownTitle, 0, width / 7) : 0;
  const columns = [
    idColumn(widest(({ session }) => session.id, 6, width / 4)),
    titleWidth > 0 && textColumn('TITLE', Math.max(5, titleWidth), ownTitle),
    stateColumn(stateWidth),
    width >= 70 && phaseColumn(widest(({ session }) => session.display.phase, 9, width / 8)),
    width >= 60 && progressColumn(width >= 100 ? 12 : 5),
    width >= 40 && ageColumn(now),
    width >= 50 && downColumn(now),
  ].filter((column) => column !== false);
  const gap = gapFor(width);
  const used = columns.reduce((sum, column) => sum + column.width + gap, GUTTER);
  return [...columns, remarkColumn(Math.max(0, width - used), feed)];
}

export function gapFor(width: number): number {
  return width >= 100 ? 2 : 1;
}

function idColumn(width: number): Column {
  return {
    title: 'ID',
    width,
    sortKey: 'id',
    cell: ({ session }) => [
      {
        text: padded(shorten(session.id, width, 'middle'), width),
        bold: session.state !== 'done' && session.state !== 'queued',
      },
    ],
  };
}

function textColumn(title: string, width: number, text: (row: Row) => string): Column {
  return {
    title,
    width,
    cell: (row) => [{ text: padded(text(row), width), tone: row.session.state === 'done' ? 'faint' : 'plain' }],
  };
}

/** Phases such as `migrate_prepare` differ in their last word. */
function phaseColumn(width: number): Column {
  const text = ({ session: { display } }: Row): string =>
    widthOf(display.phase) > width ? display.phase.replace(/^.*_(?=.)/, GLYPHS.cut) : display.phase;
  return { ...textColumn('PHASE', width, text), sortKey: 'phase' };
}

function stateColumn(width: number): Column {
  return {
    title: 'STATE',
    width,
    sortKey: 'state',
    cell: ({ session: { state } }) => [
      { text: state, tone: STATE_TONES[state] },
      { text: ' '.repeat(width - state.length) },
    ],
  };
}

function progressColumn(barWidth: number): Column {
  const width = barWidth + 5;
  return {
    title: 'PROGRESS',
    width,
    sortKey: 'progress',
    cell: ({ session }) => {
      const percent = session.state === 'done' && session.exitCode === 0 ? 100 : progressOf(session);
      if (percent === undefined) return [{ text: ' '.repeat(width) }];
      const [filled, rest] = barParts(percent / 100, barWidth);
      const tone = isErrorState(session.state) ? 'bad' : STATE_TONES[session.state];
      return [
        { text: filled, tone },
        { text: rest, tone: 'faint' },
        { text: `${Math.floor(percent)}%`.padStart(5), tone: isLive(session) ? 'plain' : 'faint' },
      ];
    },
  };
}

function ageColumn(now: number): Column {
  return {
    title: 'AGE',
    width: TIME_WIDTH,
    side: 'right',
    sortKey: 'age',
    cell: ({ session }) => [{ text: padded(formatSpan(now - session.since), TIME_WIDTH, 'right'), tone: 'faint' }],
  };
}

/** A `!` says that the clock still runs. */
function downColumn(now: number): Column {
  const width = TIME_WIDTH + 1;
  return {
    title: 'DOWN',
    width,
    side: 'right',
    sortKey: 'down',
    cell: ({ session }) => {
      const time = criticalTimeOf(session, now);
      const text = time > 0 && time < 500 ? '<1s' : formatSpan(time);
      if (inCriticalSection(session)) return [{ text: padded(`!${text}`, width, 'right'), tone: 'bad', bold: true }];
      return [{ text: padded(time > 0 ? text : '', width, 'right'), tone: 'faint' }];
    },
  };
}

function remarkColumn(width: number, feed: Feed): Column {
  return {
    title: 'INFO / CAUSE',
    width,
    cell: ({ session }) => {
      const lock = feed.locks.ids.has(session.id) ? '[locked] '.slice(0, width) : '';
      const failed = isErrorState(session.state);
      const remark = session.state === 'queued' ? feed.whyQueued(session.id) : remarkOf(session);
      const said = failed ? remark : withoutProgress(remark);
      const text = hasEnded(session) && !failed && session.exitCode !== 0 ? 'cleared' : said;
      return [
        { text: lock, tone: 'attention', bold: true },
        { text: padded(text, width - lock.length), tone: failed ? 'bad' : isLive(session) ? 'plain' : 'faint' },
      ];
    },
  };
}
