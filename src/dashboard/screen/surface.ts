import { OwnTerminal } from '../../terminal/own-terminal';
import { Canvas } from './canvas';
import { type Input, InputDecoder } from './input';
import { Painter } from './painter';

/** The alternate screen, no cursor, no wrapping, mouse clicks, marked pastes. `OwnTerminal` undoes them all. */
const MODES = '\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?1000h\x1b[?1006h\x1b[?2004h';
const ESC_MILLISECONDS = 30;

export interface SurfaceEvents {
  inputs(inputs: readonly Input[]): void;
  resized(): void;
  hungUp(): void;
  /** A warning on stderr, which would otherwise land in the middle of the picture. */
  warned(text: string): void;
}

/** The user's terminal while the dashboard has it. */
export class Surface {
  private terminal: OwnTerminal | undefined;
  private readonly painter = new Painter((bytes) => this.terminal?.show(bytes));
  private readonly writeError = process.stderr.write;
  private decoder = new InputDecoder();
  private escTimer: NodeJS.Timeout | undefined;

  constructor(private readonly events: SurfaceEvents) {}

  get isOpen(): boolean {
    return this.terminal !== undefined;
  }

  open(): void {
    this.terminal = new OwnTerminal();
    this.terminal.show(Buffer.from(MODES));
    this.decoder = new InputDecoder();
    this.clear();
    process.stdin.on('data', this.onBytes).on('end', this.onEnd).on('error', this.onEnd).resume();
    process.stdout.on('resize', this.onResize);
    process.stderr.write = (text: string | Uint8Array): boolean => {
      this.events.warned(Buffer.from(text).toString().trim());
      return true;
    };
  }

  close(): void {
    clearTimeout(this.escTimer);
    process.stderr.write = this.writeError;
    process.stdin.off('data', this.onBytes).off('end', this.onEnd).off('error', this.onEnd).pause();
    process.stdout.off('resize', this.onResize);
    this.terminal?.restore();
    this.terminal = undefined;
  }

  /** Ctrl-Z. It returns when the shell brings us back. */
  suspend(): void {
    this.close();
    process.kill(0, 'SIGTSTP');
    this.open();
    // The shell got the news of any resize meanwhile.
    process.kill(process.pid, 'SIGWINCH');
  }

  clear(): void {
    const { width, height } = this.blankCanvas();
    this.painter.reset(width, height);
  }

  blankCanvas(): Canvas {
    return new Canvas(process.stdout.columns || 80, process.stdout.rows || 24);
  }

  show(canvas: Canvas): void {
    this.painter.paint(canvas);
  }

  private readonly onBytes = (bytes: Buffer): void => {
    clearTimeout(this.escTimer);
    this.escTimer = setTimeout(() => this.pass(this.decoder.flush()), ESC_MILLISECONDS);
    this.pass(this.decoder.push(bytes));
  };

  private pass(inputs: readonly Input[]): void {
    if (inputs.length > 0) this.events.inputs(inputs);
  }

  private readonly onEnd = (): void => this.events.hungUp();

  private readonly onResize = (): void => {
    this.clear();
    this.events.resized();
  };
}
