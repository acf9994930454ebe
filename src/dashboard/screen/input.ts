import { StringDecoder } from 'node:string_decoder';

export type Input =
  /** A typed character, or a name such as `Up`, `Enter` or `Ctrl-C`. */
  | { kind: 'key'; key: string }
  | { kind: 'paste'; text: string }
  | { kind: 'click'; x: number; y: number }
  | { kind: 'wheel'; lines: number };

const PASTE_START = '\x1b[200~';
const PASTE_END = '\x1b[201~';
const WHEEL_LINES = 3;

const TOKEN = /\x1b\[M[\s\S]{3}|\x1b\[\[?[0-?]*[ -/]*[@-~]|\x1bO[@-~]|[\s\S]/uy;
const UNFINISHED = /^\x1b(?:O|\[M[\s\S]{0,2}|\[\[?[0-?]*[ -/]*)?$/;

const NAMES: Readonly<Record<string, string>> = {
  '\r': 'Enter',
  '\n': 'Enter',
  '\t': 'Tab',
  '\x1b': 'Esc',
  '\x7f': 'Backspace',
  '\b': 'Backspace',
};

const SEQUENCES: Readonly<Record<string, string>> = {
  A: 'Up',
  B: 'Down',
  C: 'Right',
  D: 'Left',
  H: 'Home',
  F: 'End',
  P: 'F1',
  '1~': 'Home',
  '7~': 'Home',
  '4~': 'End',
  '8~': 'End',
  '5~': 'PageUp',
  '6~': 'PageDown',
  '11~': 'F1',
};

/**
 * Turns a terminal's bytes into inputs. blessed's own reader drops keys that arrive together with a mouse
 * report, and would take pasted text for commands.
 */
export class InputDecoder {
  private readonly utf8 = new StringDecoder('utf8');
  private pending = '';

  /** The start of a sequence is held back. If nothing follows soon, call `flush`: it was the Esc key. */
  push(bytes: Buffer): Input[] {
    const text = this.pending + this.utf8.write(bytes);
    const inputs: Input[] = [];
    let at = 0;
    while (at < text.length && !(text[at] === '\x1b' && UNFINISHED.test(text.slice(at)))) {
      if (text.startsWith(PASTE_START, at)) {
        const end = text.indexOf(PASTE_END, at);
        if (end < 0) break;
        inputs.push({ kind: 'paste', text: text.slice(at + PASTE_START.length, end) });
        at = end + PASTE_END.length;
        continue;
      }
      TOKEN.lastIndex = at;
      const token = TOKEN.exec(text)?.[0] ?? ' ';
      const input = decode(token);
      if (input) inputs.push(input);
      at += token.length;
    }
    this.pending = text.slice(at);
    return inputs;
  }

  /** A longer beginning stays: over a slow line the rest of an arrow key must not pass for a letter. */
  flush(): Input[] {
    if (this.pending !== '\x1b') return [];
    this.pending = '';
    return [{ kind: 'key', key: 'Esc' }];
  }
}

function decode(token: string): Input | undefined {
  const named = NAMES[token];
  if (named) return { kind: 'key', key: named };
  if (!token.startsWith('\x1b')) {
    return { kind: 'key', key: token < ' ' ? `Ctrl-${String.fromCharCode(token.charCodeAt(0) + 64)}` : token };
  }
  const report = /^\x1b\[<(\d+);(\d+);(\d+)M$/.exec(token);
  if (report) return mouse(report.slice(1).map(Number));
  if (token.startsWith('\x1b[M')) return mouse([3, 4, 5].map((index) => token.charCodeAt(index) - 32));
  const key = SEQUENCES[token.slice(2).replace(/^1;\d+(?=[A-Z])|;\d+(?=~)/, '')];
  return key ? { kind: 'key', key } : undefined;
}

function mouse([button, column = 1, row = 1]: number[]): Input | undefined {
  if (button === 0) return { kind: 'click', x: column - 1, y: row - 1 };
  if (button !== 64 && button !== 65) return undefined;
  return { kind: 'wheel', lines: button === 64 ? -WHEEL_LINES : WHEEL_LINES };
}
