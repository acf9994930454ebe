import { PassThrough, Writable } from 'node:stream';
import blessed from 'blessed';
import { IS_UTF8, type Tone, wantsColour } from '../look';
import type { Canvas, Style } from './canvas';

type Row = [attributes: number, character: string][] & { dirty: boolean };

/** What blessed's own widgets use, and its typings leave out. */
interface Screen {
  lines: Row[];
  olines: Row[];
  program: { cols: number; rows: number; flush(): void };
  tput: { colors: number; brokenACS: boolean };
  alloc(): void;
  draw(first: number, last: number): void;
}

const DEFAULT = 0x1ff;
const BOLD = 1;
const INVERSE = 8;
const [RED, GREEN, YELLOW, BLUE, MAGENTA, CYAN, WHITE] = [1, 2, 3, 4, 5, 6, 7];
const [GREY, BRIGHT_WHITE, SLATE] = [245, 231, 24];

const COLOURS: Readonly<Record<Tone, number>> = {
  plain: DEFAULT,
  faint: GREY,
  accent: CYAN,
  good: GREEN,
  busy: CYAN,
  attention: YELLOW,
  held: MAGENTA,
  bad: RED,
  alarm: RED,
};

/** Sends frames to the terminal through a blessed screen, which writes only the cells that have changed. */
export class Painter {
  private readonly screen: Screen;
  private readonly colours = wantsColour(process.stdout)
    ? /256|direct|kitty|alacritty|foot|ghostty|wezterm/.test(process.env['TERM'] ?? '') || process.env['COLORTERM']
      ? 256
      : 8
    : 0;

  constructor(private readonly send: (bytes: Buffer) => void) {
    let ready = false;
    const output = new Writable({
      write: (bytes: Buffer, _, done): void => {
        if (ready) this.send(bytes);
        done();
      },
    });
    this.screen = withoutProcessHandlers(() => {
      // blessed prints errors over newer terminfo entries, and every terminal knows the little that we use of xterm.
      const options = { input: new PassThrough(), output, terminal: 'xterm', extended: false, forceUnicode: IS_UTF8 };
      return blessed.screen({ program: blessed.program(options as object) }) as unknown as Screen;
    });
    Object.assign(this.screen.tput, { colors: 256, brokenACS: true });
    this.screen.program.flush();
    ready = true;
  }

  /** Clears the terminal, so that the next frame is sent whole. */
  reset(width: number, height: number): void {
    Object.assign(this.screen.program, { cols: width, rows: height });
    this.screen.alloc();
  }

  paint(canvas: Canvas): void {
    const { screen } = this;
    if (screen.program.cols !== canvas.width || screen.program.rows !== canvas.height)
      this.reset(canvas.width, canvas.height);
    screen.lines.forEach((row, y) => {
      const cells = canvas.cells[y] ?? [];
      const styles = canvas.styles[y] ?? [];
      let hasWide = false;
      let style: Style | undefined;
      let attributes = 0;
      row.forEach((cell, x) => {
        const character = cells[x] || (IS_UTF8 ? '' : '?');
        if (styles[x] !== style) {
          style = styles[x];
          attributes = this.attributes(style ?? {});
        }
        hasWide ||= character === '' || cell[1] === '';
        row.dirty ||= cell[0] !== attributes || cell[1] !== character;
        cell[0] = attributes;
        cell[1] = character;
      });
      // blessed skips cells by counting them, which goes wrong in the middle of a wide character.
      if (row.dirty && hasWide) for (const cell of screen.olines[y] ?? []) cell[0] = -1;
    });
    screen.draw(0, canvas.height - 1);
    screen.program.flush();
  }

  private attributes({ tone = 'plain', bold, ground }: Style): number {
    const rich = this.colours === 256;
    let flags = bold || tone === 'alarm' ? BOLD : 0;
    let [text, back] = [this.colours === 0 || (tone === 'faint' && !rich) ? DEFAULT : COLOURS[tone], DEFAULT];
    if (this.colours === 0) flags |= ground ? INVERSE : 0;
    else if (tone === 'alarm') [text, back] = [rich ? BRIGHT_WHITE : WHITE, RED];
    else if (ground === 'selected') [text, back] = rich ? [BRIGHT_WHITE, SLATE] : [WHITE, BLUE];
    else if (ground === 'bar') flags |= INVERSE;
    return (flags << 18) | (text << 9) | back;
  }
}

/** blessed's handlers would swallow errors and turn a signal into exit code 0. `OwnTerminal` does that work. */
function withoutProcessHandlers<T>(make: () => T): T {
  const emitter: NodeJS.EventEmitter = process;
  const events = ['uncaughtException', 'exit', 'SIGTERM', 'SIGINT', 'SIGQUIT'];
  const before = new Set(events.flatMap((event) => emitter.listeners(event)));
  const made = make();
  for (const event of events) {
    for (const listener of emitter.listeners(event))
      if (!before.has(listener)) emitter.off(event, listener as () => void);
  }
  return made;
}
