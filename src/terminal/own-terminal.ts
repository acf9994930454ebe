import { spawnSync } from 'node:child_process';
import { writeSync } from 'node:fs';

/** Everything that a job may have switched on: colours, scroll region, character set, keys, mouse, paste, cursor. */
const RESET_MODES = [
  '\x18\x1b7\x1b[r\x1b[?6l\x1b8\x1b[0m\x0f\x1b(B\x1b[4l\x1b[?7h\x1b[?45l\x1b[?1l\x1b>',
  '\x1b[?9l\x1b[?1000l\x1b[?1002l\x1b[?1003l\x1b[?1004l\x1b[?1005l\x1b[?1006l\x1b[?1015l\x1b[?2004l\x1b[?25h',
].join('');

const ALTERNATE_SCREEN = /\x1b\[\?(?:\d+;)*(?:1049|1047|47)(?:;\d+)*([hl])/g;
const FATAL_SIGNALS = ['SIGTERM', 'SIGHUP', 'SIGINT', 'SIGQUIT'] as const;

/** The user's terminal, lent to a job. This is the one place that enters raw mode, and every way out restores it. */
export class OwnTerminal {
  private onAlternateScreen = false;
  private tail = '';

  constructor() {
    process.stdin.setRawMode(true);
    // Node's raw mode still turns LF into CRLF, which would move a full-screen program's cursor.
    spawnSync('stty', ['-opost'], { stdio: ['inherit', 'ignore', 'ignore'] });
    process.on('exit', this.restore);
    for (const signal of FATAL_SIGNALS) process.on(signal, this.die);
  }

  /** Scrolls what was on the screen into the history, and starts at the top. */
  clear(): void {
    const leave = this.onAlternateScreen ? '\x1b[?1049l' : '';
    this.show(Buffer.from(`${leave}${RESET_MODES}${'\n'.repeat(process.stdout.rows || 24)}\x1b[H\x1b[J`));
  }

  show(bytes: Buffer): void {
    const text = this.tail + bytes.toString('latin1');
    for (const match of text.matchAll(ALTERNATE_SCREEN)) this.onAlternateScreen = match[1] === 'h';
    this.tail = text.slice(-24);
    process.stdout.write(bytes);
  }

  readonly restore = (): void => {
    process.off('exit', this.restore);
    for (const signal of FATAL_SIGNALS) process.off(signal, this.die);
    try {
      // Leaving a screen that was never entered would move the cursor.
      writeSync(1, `\x18${this.onAlternateScreen ? '\x1b[?1049l' : ''}${RESET_MODES}\r\n\x1b[J`);
      process.stdin.setRawMode(false);
    } catch {
      // The terminal has hung up.
    }
  };

  private readonly die = (signal: NodeJS.Signals): void => {
    this.restore();
    process.kill(process.pid, signal);
  };
}
