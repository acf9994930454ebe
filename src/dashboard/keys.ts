import { plainLine } from '../system/text';
import { carryOut, commandFor } from './commands';
import type { Pager } from './model/pager';
import type { Dashboard, Mode } from './state';

const MAX_TYPED = 500;
const LINES: Readonly<Record<string, number>> = { Up: -1, k: -1, 'Ctrl-P': -1, Down: 1, j: 1, 'Ctrl-N': 1 };
const PAGES: Readonly<Record<string, number>> = {
  PageUp: -1,
  'Ctrl-B': -1,
  'Ctrl-U': -0.5,
  PageDown: 1,
  'Ctrl-F': 1,
  'Ctrl-D': 0.5,
};

export function onKey(dashboard: Dashboard, key: string): void {
  const { mode, shell } = dashboard;
  if (key === 'Ctrl-L') return shell.repaint();
  if (key === 'Ctrl-Z') return shell.suspend();
  if (key === 'Ctrl-C' && (mode.kind === 'table' || mode.kind === 'log')) return shell.quit();
  const pressed = key === 'Ctrl-C' ? 'Esc' : key;
  switch (mode.kind) {
    case 'table':
      return inTable(dashboard, pressed);
    case 'filter':
      return inFilter(dashboard, mode, pressed);
    case 'log':
      return inLog(dashboard, mode.pager, pressed);
    case 'log-search':
      return inLogSearch(dashboard, mode, pressed);
    case 'confirm':
      // Not Enter: that is the key that a hand presses without reading.
      if (pressed === 'y' || pressed === 'Y') return carryOut(dashboard, mode.plan);
      dashboard.say('Nothing was changed.');
      break;
  }
  dashboard.mode = { kind: 'table' };
}

/** Pasted text goes into a prompt, and is never taken for keys. */
export function onPaste({ mode, table }: Dashboard, pasted: string): void {
  const text = plainLine(pasted.slice(0, MAX_TYPED)).trim();
  if (mode.kind === 'filter') table.setFilter(table.filter + text);
  else if (mode.kind === 'log-search') mode.typed += text;
}

export function onWheel({ mode, table }: Dashboard, lines: number): void {
  if ('pager' in mode) mode.pager.move(lines);
  else if (mode.kind === 'table' || mode.kind === 'filter') table.move(lines);
}

/** Tells whether it was a key that moves. */
function moves(key: string, list: Pick<Pager, 'move' | 'movePages'>): boolean {
  const [lines, pages] = [LINES[key], PAGES[key]];
  if (lines) list.move(lines);
  if (pages) list.movePages(pages);
  return !!(lines || pages);
}

function edited(text: string, key: string): string {
  if (key === 'Backspace') return text.replace(/.$/su, '');
  if (key === 'Ctrl-U') return '';
  if (key === 'Ctrl-W') return text.replace(/\S*\s*$/, '');
  return [...key].length === 1 && text.length < MAX_TYPED ? text + key : text;
}

function inTable(dashboard: Dashboard, key: string): void {
  const { table } = dashboard;
  if (key === 'g' || key === 'Home') table.moveTo(0);
  else if (key === 'G' || key === 'End') table.moveTo(Infinity);
  else if (!moves(key, table)) commandFor(key)?.run(dashboard);
}

function inFilter(dashboard: Dashboard, { before }: Extract<Mode, { kind: 'filter' }>, key: string): void {
  const { table } = dashboard;
  const text = key === 'Esc' ? before : edited(table.filter, key);
  if (text !== table.filter) table.setFilter(text);
  else if (/^(Page)?(Up|Down)$/.test(key)) moves(key, table);
  if (key === 'Esc' || key === 'Enter') dashboard.mode = { kind: 'table' };
}

function inLog(dashboard: Dashboard, pager: Pager, key: string): void {
  if (key === 'g' || key === 'Home') pager.top = 0;
  else if (key === 'G' || key === 'End' || key === 'F') pager.top = undefined;
  else if (key === ' ' || key === 'b') pager.movePages(key === 'b' ? -1 : 1);
  else if (key === '/') dashboard.mode = { kind: 'log-search', pager, typed: '' };
  else if (key === 'n' || key === 'N') search(dashboard, pager, key === 'N');
  else if (key === 'q' || key === 'Esc' || key === 'l') {
    pager.close();
    dashboard.mode = { kind: 'table' };
  } else moves(key, pager);
}

function inLogSearch(dashboard: Dashboard, mode: Extract<Mode, { kind: 'log-search' }>, key: string): void {
  const { pager } = mode;
  mode.typed = edited(mode.typed, key);
  if (key !== 'Enter' && key !== 'Esc') return;
  dashboard.mode = { kind: 'log', pager };
  if (key === 'Esc') return;
  pager.query = mode.typed || pager.query;
  pager.hit = undefined;
  // From the end of a log, the latest match is the nearest.
  search(dashboard, pager, pager.top === undefined);
}

function search(dashboard: Dashboard, pager: Pager, backwards: boolean): void {
  if (pager.query === '') return;
  void pager.findNext(backwards).then((found) => {
    if (!found) dashboard.complain(`"${pager.query}" is not in this log.`);
    dashboard.shell.changed();
  });
}
