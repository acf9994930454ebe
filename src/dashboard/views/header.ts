import { homedir } from 'node:os';
import { plural } from '../../system/text';
import { formatTime } from '../../system/time';
import { GLYPHS, STATE_TONES, STATES_BY_URGENCY, type Tone } from '../look';
import { type Canvas, type Line, lineWidth } from '../screen/canvas';
import { shorten } from '../screen/text';
import type { Dashboard } from '../state';
import { campaignLines } from './campaigns';

/** Returns how many lines it took. */
export function drawHeader(canvas: Canvas, dashboard: Dashboard, now: number): number {
  drawTitle(canvas, dashboard, now);
  const notices = dashboard.feed.notices.map(
    ({ label, text, grave }): Line => [
      { text: ` ${label} `, tone: grave ? 'alarm' : 'attention', ground: 'bar', bold: true },
      { text: ` ${shorten(text, canvas.width - label.length - 5)}`, tone: grave ? 'bad' : 'attention' },
    ],
  );
  const lines = [
    ...flow(counts(dashboard), canvas.width),
    ...flow(notices, canvas.width),
    ...campaignLines(dashboard, canvas.width, Math.max(2, Math.floor(canvas.height / 8)), now),
  ].slice(0, Math.floor(canvas.height / 2) - 1);
  lines.forEach((line, index) => {
    canvas.write(0, index + 1, line);
  });
  return lines.length + 1;
}

function drawTitle(canvas: Canvas, { feed, table, operator }: Dashboard, now: number): void {
  const total = feed.board.rows.size;
  const right: Line = [
    { text: table.marks.size > 0 ? `${table.marks.size} marked  ` : '', tone: 'attention', bold: true },
    { text: table.filter ? `${table.rows.length} of ${total}` : plural(total, 'session') },
    { text: ` ${GLYPHS.dot} ${formatTime('%T', now)} `, tone: 'faint' },
  ];
  const badge: Line = [
    { text: operator.dryRun ? ' screener: dry run ' : ' screener ', tone: 'accent', ground: 'bar', bold: true },
  ];
  const room = canvas.width - lineWidth(badge) - lineWidth(right) - 3;
  const { logdir, host } = feed.workspace;
  const place = `${host}:${logdir.startsWith(`${homedir()}/`) ? `~${logdir.slice(homedir().length)}` : logdir}`;
  const subject = table.filter
    ? ({ text: ` ${shorten(`/${table.filter}`, room)}`, tone: 'attention', bold: true } as const)
    : ({ text: ` ${shorten(place, room, 'middle')}`, tone: 'faint' } as const);
  canvas.writeApart(0, [...badge, subject], right);
}

/** A click on a count filters by it. */
function counts({ feed: { board }, table }: Dashboard): Line[] {
  const item = (count: number, word: string, tone: Tone, filter: string): Line[] => {
    const onClick = (): void => table.setFilter(table.filter === filter ? '' : filter);
    if (count === 0) return [];
    if (tone === 'alarm') return [[{ text: ` ${count} ${word} `, tone, onClick }]];
    return [
      [
        { text: `${count}`, tone, bold: true, onClick },
        { text: ` ${word}`, tone, onClick },
      ],
    ];
  };
  return [
    ...STATES_BY_URGENCY.flatMap((state) =>
      item(board.counts.get(state) ?? 0, state, STATE_TONES[state], `state=${state}`),
    ),
    ...item(board.down, 'in downtime', 'bad', 'is:down'),
  ];
}

/** As many items on a line as fit. */
function flow(items: readonly Line[], width: number): Line[] {
  const lines: Line[] = [];
  for (const item of items) {
    const joined = [...(lines.at(-1) ?? []), { text: '  ' }, ...item];
    if (lines.length > 0 && lineWidth(joined) <= width) lines[lines.length - 1] = joined;
    else lines.push([{ text: ' ' }, ...item]);
  }
  return lines;
}
