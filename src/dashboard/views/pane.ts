import { shownTitle } from '../../session/session';
import { isErrorState } from '../../session/states';
import { onKey } from '../keys';
import { GLYPHS } from '../look';
import { type Row, remarkOf } from '../model/row';
import { type Area, type Canvas, type Line, lineWidth, type Span } from '../screen/canvas';
import { shorten, wrapped } from '../screen/text';
import type { Dashboard } from '../state';
import { detailLines } from './details';

export function drawPane(canvas: Canvas, { top, height }: Area, dashboard: Dashboard, now: number): void {
  const row = dashboard.table.selected;
  if (!row) return;
  drawDivider(canvas, top, dashboard, row);
  // A job's screen is 80 columns wide, and must fit into as many.
  const margin = canvas.width > 80 ? 1 : 0;
  const width = canvas.width - margin;
  const lines =
    dashboard.pane === 'details'
      ? detailLines(dashboard.feed, row, width, height - 1, now)
      : outputLines(dashboard, row, width, height - 1);
  lines.slice(0, height - 1).forEach((line, index) => {
    canvas.write(margin, top + 1 + index, line);
  });
}

function drawDivider(canvas: Canvas, y: number, dashboard: Dashboard, { session }: Row): void {
  const { pane, preview, table } = dashboard;
  const source = preview.output?.id === session.id ? preview.output.source : 'pid' in session ? 'screen' : 'log';
  const tab = (name: string, active: boolean): Span =>
    active
      ? { text: ` [${name}]`, tone: 'accent', bold: true }
      : { text: `  ${name} `, tone: 'faint', onClick: () => onKey(dashboard, 'Tab') };
  const right: Line = [
    tab(source, pane === 'output'),
    tab('details', pane === 'details'),
    {
      text: ` ${GLYPHS.rule} ${table.rows.indexOf(table.selected as Row) + 1}/${table.rows.length} ${GLYPHS.rule}`,
      tone: 'faint',
    },
  ];
  const about = [shownTitle(session), session.display.location]
    .filter((text) => text && text !== session.id)
    .join(` ${GLYPHS.dot} `);
  const name: Line = [
    { text: GLYPHS.rule, tone: 'faint' },
    { text: ` ${shorten(session.id, canvas.width - 8, 'middle')} `, bold: true },
  ];
  const room = canvas.width - lineWidth(name) - lineWidth(right) - 3;
  canvas.write(0, y, [{ text: GLYPHS.rule.repeat(canvas.width), tone: 'faint' }]);
  canvas.writeApart(y, [...name, { text: about && room > 3 ? `${shorten(about, room)} ` : '' }], right);
}

function outputLines(
  { feed, preview: { output } }: Dashboard,
  { session }: Row,
  width: number,
  height: number,
): Line[] {
  if (session.state === 'queued')
    return wrapped(`queued: ${feed.whyQueued(session.id)}`, width, true).map((text) => [{ text }]);
  // The table has room only for the start of a cause.
  const cause = isErrorState(session.state) ? wrapped(`${session.state}: ${remarkOf(session)}`, width, true) : [];
  const head = cause.slice(0, Math.min(3, height - 1)).map((text): Line => [{ text, tone: 'bad', bold: true }]);
  if (output?.id !== session.id) return head;
  if (output.lines.length === 0) return [...head, [{ text: 'No output.', tone: 'faint' }]];
  const tail = output.lines.slice(-height).flatMap((line) => wrapped(line, width));
  return [
    ...head,
    ...tail
      .slice(head.length - height)
      .map((text): Line => [{ text, tone: text.startsWith('SCREENER_') ? 'faint' : 'plain' }]),
  ];
}
