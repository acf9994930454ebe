import type { Plan } from '../actions/plan';
import { COMMANDS } from '../commands';
import { onKey } from '../keys';
import { GLYPHS, type Tone } from '../look';
import { type Canvas, type Line, lineWidth } from '../screen/canvas';
import { padded, shorten, widthOf, wrapped } from '../screen/text';
import type { Dashboard } from '../state';
import { keyName } from './footer';

const CONFIRMATION_WIDTH = 66;
const NAME_LINES = 4;
const HELP_COLUMN = 36;

function drawBox(canvas: Canvas, title: string, tone: Tone, lines: readonly Line[], inner: number): void {
  const [topLeft, topRight, bottomLeft, bottomRight] = GLYPHS.corners;
  const left = Math.max(0, Math.floor((canvas.width - inner - 4) / 2));
  const top = Math.max(0, Math.floor((canvas.height - lines.length - 2) / 2));
  // A sliver of the table beside a box only distracts.
  for (let y = top; left < 3 && y < top + lines.length + 2; y++)
    canvas.write(0, y, [{ text: ' '.repeat(canvas.width) }]);
  const heading = ` ${shorten(title, inner - 1)} `;
  const rule = GLYPHS.rule.repeat(Math.max(0, inner + 1 - widthOf(heading)));
  canvas.write(left, top, [
    { text: `${topLeft}${GLYPHS.rule}`, tone },
    { text: heading, tone, bold: true },
    { text: `${rule}${topRight}`, tone },
  ]);
  lines.forEach((line, index) => {
    const rest = ' '.repeat(Math.max(0, inner - lineWidth(line)));
    canvas.write(left, top + 1 + index, [
      { text: `${GLYPHS.side} `, tone },
      ...line,
      { text: `${rest} ${GLYPHS.side}`, tone },
    ]);
  });
  canvas.write(left, top + 1 + lines.length, [
    { text: `${bottomLeft}${GLYPHS.rule.repeat(inner + 2)}${bottomRight}`, tone },
  ]);
}

export function drawConfirmation(canvas: Canvas, dashboard: Dashboard, { title, question }: Plan): void {
  const inner = Math.max(10, Math.min(CONFIRMATION_WIDTH, canvas.width - 4));
  const names = nameLines(question?.names ?? [], inner).map((text): Line => [{ text, bold: true }]);
  const warnings = (question?.warnings ?? [])
    .flatMap((text) => wrapped(text, inner, true))
    .map((text): Line => [{ text, tone: 'attention' }]);
  const answers: Line = [
    { text: ' y: yes ', tone: 'attention', ground: 'bar', bold: true, onClick: () => onKey(dashboard, 'y') },
    { text: '   any other key: no ', onClick: () => onKey(dashboard, 'n') },
  ];
  const body = [names, warnings].filter((part) => part.length > 0).flatMap((part) => [...part, []]);
  drawBox(canvas, `${title}?`, 'attention', [...body.slice(0, Math.max(0, canvas.height - 3)), answers], inner);
}

function nameLines(names: readonly string[], width: number): string[] {
  for (let count = Math.min(names.length, 40); count > 0; count--) {
    const more = count < names.length ? ` and ${names.length - count} more` : '';
    const lines = wrapped(names.slice(0, count).join(', ') + more, width, true);
    if (lines.length <= NAME_LINES || count === 1) return lines;
  }
  return [];
}

function section(title: string, entries: readonly (readonly [string, string])[]): Line[] {
  const keyWidth = Math.max(...entries.map(([key]) => key.length)) + 2;
  return [
    [{ text: padded(title, HELP_COLUMN), bold: true }],
    ...entries.map(
      ([key, help]): Line => [
        { text: key.padEnd(keyWidth), tone: 'accent' },
        { text: padded(help, HELP_COLUMN - keyWidth) },
      ],
    ),
  ];
}

export function drawHelp(canvas: Canvas, dashboard: Dashboard): void {
  const keysOf = (title: keyof typeof COMMANDS): Line[] =>
    section(
      title,
      COMMANDS[title].map(({ keys: [key = ''], help }) => [keyName(key), help]),
    );
  const moving = section('Move', [
    ['j k', 'Down, up; arrows and wheel too'],
    ['g G', 'First, last; PgUp and PgDn too'],
  ]);
  const filters = section('Filters', [
    ['db !test', 'Words, anywhere'],
    ['site=east', 'A column or a field'],
    ['id=~^vm', 'A regular expression'],
    ['is:down', 'In downtime; or is:error'],
  ]);
  const left = [...keysOf('Act'), [], ...keysOf('Look')];
  const right = [...keysOf('Choose'), [], ...moving, [], ...filters];
  const onClick = (): void => onKey(dashboard, 'Esc');
  const lines = Array.from({ length: Math.max(left.length, right.length) }, (_, index): Line => {
    const first = left[index] ?? [];
    return [...first, { text: ' '.repeat(HELP_COLUMN + 2 - lineWidth(first)) }, ...(right[index] ?? [])].map(
      (span) => ({ ...span, onClick }),
    );
  });
  drawBox(
    canvas,
    'Keys',
    'accent',
    [...lines, [], [{ text: 'DOWN is the time in critical sections; "!" means that it still runs.', tone: 'faint' }]],
    HELP_COLUMN * 2 + 2,
  );
}
