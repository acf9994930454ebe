import { openSelected } from '../commands';
import { GLYPHS } from '../look';
import type { Row } from '../model/row';
import type { Area, Canvas, Line, Span } from '../screen/canvas';
import { padded, wrapped } from '../screen/text';
import type { Dashboard } from '../state';
import { type Column, columnsFor, GUTTER, gapFor } from './columns';

const DOUBLE_CLICK_MILLISECONDS = 400;
/** Columns are as wide as these first rows and the window need, so they stay put while one scrolls a short list. */
const MEASURED_ROWS = 200;

let lastClick = { id: '', at: 0 };

export function drawTable(canvas: Canvas, { top, height }: Area, dashboard: Dashboard, now: number): void {
  const { table, feed } = dashboard;
  const rows = table.window(height - 1);
  const columns = columnsFor(canvas.width, [...table.rows.slice(0, MEASURED_ROWS), ...rows], feed, now);
  const gap = ' '.repeat(gapFor(canvas.width));
  canvas.write(0, top, headings(columns, gap, dashboard));
  rows.forEach((row, index) => {
    canvas.write(0, top + 1 + index, rowLine(row, columns, gap, dashboard));
  });
  if (rows.length > 0) return;
  emptyText(dashboard)
    .flatMap((text) => wrapped(text, canvas.width - 4, true))
    .slice(0, Math.max(0, height - 2))
    .forEach((text, index) => {
      canvas.write(GUTTER, top + 2 + index, [{ text, bold: index === 0 }]);
    });
}

function headings(columns: readonly Column[], gap: string, { table }: Dashboard): Line {
  const { key, reversed } = table.order;
  const cells = columns.map(({ title, width, side, sortKey }): Span => {
    const arrow = sortKey === key ? (reversed ? GLYPHS.up : GLYPHS.down) : '';
    return {
      text: padded(title + arrow, width, side) + gap,
      tone: sortKey === key ? 'accent' : 'faint',
      ground: 'bar',
      onClick: () => sortKey && table.sortBy(sortKey),
    };
  });
  return [{ text: ' '.repeat(GUTTER), tone: 'faint', ground: 'bar' }, ...cells];
}

function rowLine(row: Row, columns: readonly Column[], gap: string, dashboard: Dashboard): Line {
  const { table } = dashboard;
  const { id } = row.session;
  const selected = row === table.selected;
  const ground = selected ? 'selected' : undefined;
  const onClick = (): void => {
    const twice = lastClick.id === id && Date.now() - lastClick.at < DOUBLE_CLICK_MILLISECONDS;
    lastClick = { id, at: Date.now() };
    table.select(id);
    if (twice && table.selected?.session.id === id) openSelected(dashboard);
  };
  const gutter = `${selected ? '>' : ' '}${table.marks.has(id) ? '*' : ' '}`;
  return [
    { text: gutter, tone: 'attention', bold: true, ground, onClick: () => table.toggleMark(id) },
    ...columns
      .flatMap((column) => [...column.cell(row), { text: gap }])
      .map((span) => ({ ...span, ground, onClick }) as const),
  ];
}

function emptyText({ table, feed }: Dashboard): string[] {
  if (feed.board.rows.size > 0)
    return [table.filterProblem ?? 'No session matches the filter.', 'Esc shows all again.'];
  return [
    'No sessions yet.',
    '',
    'Start some in another terminal, and they appear here:',
    '',
    '  screener run jobs.csv           one session for each row',
    '  screener start <id> <command>   a single session',
  ];
}
