import { COMMANDS } from '../commands';
import { onKey } from '../keys';
import { type Canvas, type Line, lineWidth } from '../screen/canvas';
import { padded, shorten, wrapped } from '../screen/text';
import type { Dashboard } from '../state';

const MAX_MESSAGE_LINES = 3;

type Hint = readonly [key: string, word: string];

const LOG_HINTS: readonly Hint[] = [
  ['/', 'search'],
  ['n', 'next'],
  ['N', 'previous'],
  ['g', 'start'],
  ['G', 'follow'],
];

export function keyName(key: string): string {
  return key === ' ' ? 'Space' : key;
}

/** The last line: a prompt, a message, or the keys that are of use now. */
export function drawFooter(canvas: Canvas, dashboard: Dashboard): void {
  const { mode, message, table } = dashboard;
  const y = canvas.height - 1;
  if (mode.kind === 'filter') drawPrompt(canvas, table.filter, 'word  column=text  column=~regex  !not');
  else if (mode.kind === 'log-search') drawPrompt(canvas, mode.typed, 'Enter searches the whole log');
  else if (message) {
    const lines = wrapped(message.text, canvas.width - 2, true).slice(0, MAX_MESSAGE_LINES);
    lines.forEach((text, index) => {
      canvas.write(0, y + 1 - lines.length + index, [
        { text: padded(` ${text}`, canvas.width), tone: message.failed ? 'attention' : 'good', ground: 'bar' },
      ]);
    });
  } else if (mode.kind === 'log') drawHints(canvas, dashboard, LOG_HINTS, [['q', 'back']]);
  else if (mode.kind === 'table') {
    const targets = table.targets().map(({ session }) => session);
    const hints = Object.values(COMMANDS)
      .flat()
      .flatMap(({ keys: [key = ''], hint }): Hint[] => {
        const word = hint?.(targets, dashboard);
        return word ? [[key, word]] : [];
      });
    drawHints(canvas, dashboard, hints, [
      ['?', 'help'],
      ['q', 'quit'],
    ]);
  }
}

function drawPrompt(canvas: Canvas, typed: string, advice: string): void {
  const prompt: Line = [
    { text: ' /', tone: 'attention', bold: true },
    { text: shorten(typed, canvas.width - 4, 'start') },
    { text: ' ', ground: 'bar' },
  ];
  canvas.writeApart(canvas.height - 1, prompt, [{ text: `${advice} `, tone: 'faint' }]);
}

function drawHints(canvas: Canvas, dashboard: Dashboard, hints: readonly Hint[], always: readonly Hint[]): void {
  const spans = ([key, word]: Hint): Line => {
    const onClick = (): void => onKey(dashboard, key);
    return [
      { text: ` ${keyName(key)}`, tone: 'accent', bold: true, onClick },
      { text: ` ${word} `, onClick },
    ];
  };
  const right = always.flatMap(spans);
  let left: Line = [];
  for (const hint of hints.map(spans))
    if (lineWidth([...left, ...hint, ...right]) < canvas.width) left = [...left, ...hint];
  canvas.writeApart(canvas.height - 1, left, right);
}
