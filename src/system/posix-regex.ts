import { errorMessage, UsageError } from './errors';

const CLASSES: Readonly<Record<string, string>> = {
  alnum: 'A-Za-z0-9',
  alpha: 'A-Za-z',
  blank: ' \\t',
  cntrl: '\\x00-\\x1f\\x7f',
  digit: '0-9',
  graph: '!-~',
  lower: 'a-z',
  print: ' -~',
  punct: '!-/:-@\\[-`{-~',
  space: ' \\t-\\r',
  upper: 'A-Z',
  xdigit: '0-9A-Fa-f',
};

/** The GNU additions, which bash and grep on Linux know. They match a place, and so cannot be repeated. */
const ANCHORS: Readonly<Record<string, string>> = {
  '^': '^',
  $: '$',
  '\\<': '\\b(?=\\w)',
  '\\>': '\\b(?<=\\w)',
  '\\b': '\\b',
  '\\B': '\\B',
  '\\`': '^',
  "\\'": '$',
};

const TOKEN = /\[\^?\]?(?:\[([:=.]).*?\1\]|[^\]])*\]|\\.|\{\d*(?:,\d*)?\}|./gs;

/** A POSIX extended regular expression, as bash's `=~` reads it. `what` names the option in an error. */
export function posixRegex(pattern: string, what: string, flags = ''): RegExp {
  try {
    return compilePosix(pattern, flags);
  } catch (error) {
    throw new UsageError(`${what} must be ${errorMessage(error)}, but is ${JSON.stringify(pattern)}.`);
  }
}

/** As `posixRegex`, for a variable's parser: the error says what was expected. */
export function compilePosix(pattern: string, flags = ''): RegExp {
  try {
    const source = translate(pattern);
    if (/\)[*+{]/.test(source)) boundBacktracking();
    return new RegExp(source, `s${flags}`);
  } catch (error) {
    throw new Error(
      `a POSIX extended regex (${errorMessage(error)
        .split(/\/\w*: /)
        .at(-1)
        ?.toLowerCase()})`,
    );
  }
}

function translate(pattern: string): string {
  const groups: number[] = [];
  let source = '';
  /** Where the part starts that a quantifier would repeat. */
  let atom: number | undefined;
  let repeated = false;
  for (const [token] of pattern.matchAll(TOKEN)) {
    if (/^([*+?]|\{.+\})$/.test(token)) {
      if (atom === undefined) throw new Error(`"${token}" follows nothing that it could repeat`);
      // JavaScript would read a+? as lazy; here it repeats a+.
      if (repeated) source = `${source.slice(0, atom)}(?:${source.slice(atom)})`;
      source += token.replace('{,', '{0,');
      repeated = true;
      continue;
    }
    repeated = false;
    const anchor = ANCHORS[token];
    const closes = token === ')' && groups.length > 0;
    if (token === '(') groups.push(source.length);
    atom = anchor || token === '(' || token === '|' ? undefined : closes ? groups.pop() : source.length;
    source += anchor ?? (closes || /^[(|.]$/.test(token) ? token : translateAtom(token));
  }
  return source;
}

function translateAtom(token: string): string {
  if (token === '[' || token === '{' || token === '{}') throw new Error(`a "${token[0]}" is not closed, or is empty`);
  if (token === '\\') throw new Error('it ends in a backslash');
  if (token.startsWith('[')) return translateBracket(token);
  if (/^\\[wWsS]$/.test(token)) return token;
  if (/^\\[1-9]$/.test(token)) return `(?:${token})`;
  // Bash would match the letter d here, which nobody means.
  if (/^\\d$/i.test(token)) throw new Error('it has no \\d: write [[:digit:]]');
  return literal(token.slice(-1));
}

function translateBracket(token: string): string {
  const negated = token.startsWith('[^');
  const body = token.slice(negated ? 2 : 1, -1);
  if (body === '') throw new Error('a "[" is not closed');
  if (/^:[a-z]+:$/.test(body)) throw new Error(`a class needs two brackets: [${token}]`);
  const members = body.replace(/\[([:=.])(.*?)\1\]|[^-]/gs, (member, kind?: string, name: string = member) => {
    if (kind === ':' && Object.hasOwn(CLASSES, name)) return CLASSES[name] ?? '';
    if (kind === ':' || name.length !== 1) throw new Error(`there is no class ${member}`);
    return literal(name);
  });
  return `[${negated ? '^' : ''}${members}]`;
}

function literal(sign: string): string {
  return /[\\^$.*+?()[\]{}|-]/.test(sign) ? `\\${sign}` : sign;
}

/** A pattern such as (a+)+$ takes exponential time, unless V8 may fall back on its linear engine. */
function boundBacktracking(): void {
  const v8: typeof import('node:v8') = require('node:v8');
  v8.setFlagsFromString('--enable-experimental-regexp-engine-on-excessive-backtracks');
}
