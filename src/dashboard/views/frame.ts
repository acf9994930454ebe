import type { Canvas } from '../screen/canvas';
import { type Dashboard, PANE_SHARES } from '../state';
import { drawConfirmation, drawHelp } from './dialogs';
import { drawFooter } from './footer';
import { drawHeader } from './header';
import { drawLog } from './log';
import { drawPane } from './pane';
import { drawTable } from './table';

const LEAST_TABLE_LINES = 4;
const LEAST_PANE_LINES = 3;

export function drawFrame(canvas: Canvas, dashboard: Dashboard, now: number): void {
  const { mode, table } = dashboard;
  if ('pager' in mode) drawLog(canvas, dashboard, mode.pager);
  else {
    const top = drawHeader(canvas, dashboard, now);
    const room = canvas.height - top - 1;
    const wanted = Math.min(Math.round(room * (PANE_SHARES[dashboard.paneSize] ?? 0)), room - LEAST_TABLE_LINES);
    const paneHeight = table.selected && wanted >= LEAST_PANE_LINES ? wanted : 0;
    drawTable(canvas, { top, height: room - paneHeight }, dashboard, now);
    if (paneHeight > 0) drawPane(canvas, { top: top + room - paneHeight, height: paneHeight }, dashboard, now);
  }
  if (mode.kind !== 'table') canvas.dropClicks();
  drawFooter(canvas, dashboard);
  if (mode.kind === 'confirm') drawConfirmation(canvas, dashboard, mode.plan);
  if (mode.kind === 'help') drawHelp(canvas, dashboard);
}
