import { isUtf8 } from 'node:buffer';
import { UsageError } from './errors';

export interface Decoded {
  /** Without a byte-order mark, and with every line ending in LF. */
  text: string;
  /** True when nothing in the file told its code page, so that Windows-1252 was assumed. */
  guessed: boolean;
}

const ADVICE = 'Save the whole file as UTF-8, or for a job list set csv_encoding.';

const MARKS: readonly (readonly [string, string])[] = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

/** The text of a file as an editor or a spreadsheet saved it. A byte-order mark outranks `declared`. */
export async function decodeText(bytes: Buffer, name: string, declared = ''): Promise<Decoded> {
  const start = bytes.toString('hex', 0, 4);
  const known = MARKS.find(([mark]) => start.startsWith(mark))?.[1] ?? (declared || unmarkedUtf16(bytes));
  const guessed = !known && !isUtf8(bytes) && !holdsUtf8(bytes);
  const encoding = guessed ? 'windows-1252' : (known ?? 'utf-8');
  const text = /^utf-?8$/i.test(encoding) ? fromUtf8(bytes, name) : await fromOther(bytes, encoding, name);
  if (text.includes('\0')) throw new UsageError(`${name} is not a text file: it holds NUL bytes.`);
  if (guessed) refuseGarbled(text, name);
  return { text: text.replace(/^\uFEFF+/, '').replace(/\r{1,2}\n|\r/g, '\n'), guessed };
}

function unmarkedUtf16(bytes: Buffer): string | undefined {
  if (bytes.length < 4) return undefined;
  if (bytes[0] && !bytes[1] && bytes[2] && !bytes[3]) return 'utf-16le';
  return !bytes[0] && bytes[1] && !bytes[2] && bytes[3] ? 'utf-16be' : undefined;
}

/** Accented letters and punctuation in UTF-8 are byte runs that no real Windows-1252 text has. */
function holdsUtf8(bytes: Buffer): boolean {
  return /[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\x82][\x80-\xbf]/.test(bytes.toString('latin1'));
}

/** Western text has its accented letters one or two at a time; long runs of them are another script, misread. */
function refuseGarbled(text: string, name: string): void {
  const garbled = /[^\0-\x7f]{4,20}|\uFFFD/.exec(text);
  if (!garbled) return;
  const problem = `"${garbled[0]}" is neither UTF-8 nor Windows-1252`;
  throw new UsageError(`${name}, line ${lineAt(text, garbled.index)}: ${problem}. ${ADVICE}`);
}

function lineAt(text: string, index: number): number {
  return text.slice(0, index).split('\n').length;
}

function fromUtf8(bytes: Buffer, name: string): string {
  const text = bytes.toString();
  if (isUtf8(bytes)) return text;
  throw new UsageError(`${name}, line ${lineAt(text, text.indexOf('\uFFFD'))}: this line is not in UTF-8. ${ADVICE}`);
}

async function fromOther(bytes: Buffer, encoding: string, name: string): Promise<string> {
  const iconv = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    throw new UsageError(`Cannot read ${name} as "${encoding}": expected an encoding such as utf-8 or windows-1250.`);
  }
  return iconv.decode(bytes, encoding);
}
