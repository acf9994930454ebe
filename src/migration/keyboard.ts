import { closeSync, constants, openSync, readSync } from 'node:fs';
import { isatty } from 'node:tty';
import { processStat } from '../system/processes';

export interface Keyboard {
  /** Whether RETURN was pressed since the last call. */
  sawReturn(): boolean;
  close(): void;
}

/** The terminal on stdin, with what was typed so far thrown away. A pipe or a file never presses a key. */
export function openKeyboard(): Keyboard | undefined {
  if (!isatty(0)) return undefined;
  let terminal: number;
  try {
    terminal = openSync('/dev/tty', constants.O_RDONLY | constants.O_NONBLOCK);
  } catch {
    return undefined;
  }
  const buffer = Buffer.alloc(4096);
  let listening = false;
  const sawReturn = (): boolean => {
    const wasListening = listening;
    // A read from the background would stop football.
    listening = processStat(process.pid)?.foreground ?? false;
    let found = false;
    // Each Ctrl-D reads as 0 bytes, and so does a closed terminal for ever.
    for (let empty = 0; listening && empty < 64; ) {
      try {
        const length = readSync(terminal, buffer);
        found ||= /[\r\n]/.test(buffer.toString('latin1', 0, length));
        if (length === 0) empty++;
      } catch {
        return found && wasListening;
      }
    }
    listening = false;
    return false;
  };
  sawReturn();
  return { sawReturn, close: () => closeSync(terminal) };
}
