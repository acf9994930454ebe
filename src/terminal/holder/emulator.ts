import { SerializeAddon } from '@xterm/addon-serialize';
import { Terminal } from '@xterm/headless';
import type { Size } from '../protocol';

const SCROLLBACK_LINES = 100;

export interface Rendering {
  /** Paints the screen on a cleared terminal and puts it in the same modes. */
  paint: string;
  lines: string[];
}

/** What the serializer leaves out, and xterm.js shows only on its inner object. */
interface Core {
  buffer: { scrollTop: number; scrollBottom: number };
  coreService: { isCursorHidden: boolean };
  coreMouseService: { activeEncoding: string };
}

/** Plays output on a fresh terminal. None is kept, as a thousand would cost more than everything else. */
export async function render(output: readonly (string | Uint8Array)[], { columns, rows }: Size): Promise<Rendering> {
  const terminal = new Terminal({
    cols: columns,
    rows,
    scrollback: SCROLLBACK_LINES,
    allowProposedApi: true,
    logLevel: 'off',
  });
  const serializer = new SerializeAddon();
  terminal.loadAddon(serializer);
  // One short sequence could otherwise repeat a character, or scroll, two billion times.
  for (const final of 'bLMSTIZ') {
    terminal.parser.registerCsiHandler({ final }, ([count]) => Number(count) > columns * rows);
  }
  for (const piece of output) terminal.write(piece);
  await new Promise<void>((resolve) => terminal.write('', resolve));

  const lines = visibleLines(terminal);
  const paint = serializer.serialize() + missingModes(terminal);
  terminal.dispose();
  return { paint, lines };
}

/** A line that the terminal has wrapped is one again, so that a reader can wrap it to its own width. */
function visibleLines({ buffer: { active }, rows }: Terminal): string[] {
  const lines: string[] = [];
  for (let row = active.baseY; row < active.baseY + rows; row++) {
    const line = active.getLine(row);
    const start = line?.isWrapped ? (lines.pop() ?? '') : '';
    lines.push(start + (line?.translateToString(!active.getLine(row + 1)?.isWrapped) ?? ''));
  }
  return lines;
}

function missingModes(terminal: Terminal): string {
  const { buffer, coreService, coreMouseService } = (terminal as unknown as { _core: Core })._core;
  const hasRegion = buffer.scrollTop > 0 || buffer.scrollBottom < terminal.rows - 1;
  return [
    hasRegion ? `\x1b7\x1b[${buffer.scrollTop + 1};${buffer.scrollBottom + 1}r\x1b8` : '',
    coreService.isCursorHidden ? '\x1b[?25l' : '',
    coreMouseService.activeEncoding === 'SGR' ? '\x1b[?1006h' : '',
  ].join('');
}
