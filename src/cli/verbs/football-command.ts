import { basename } from 'node:path';
import { type GoalVerb, isGoalVerb } from '../../migration/goal';

export type FootballCommand =
  | { kind: 'migration'; verb: GoalVerb; words: string[]; env: Record<string, string> }
  /** It may run football, but only a shell could tell how. */
  | { kind: 'opaque' }
  | { kind: 'other' };

const FOOTBALL = /^football(\.js|\.sh)?$/;
const VARIABLE = /\$(?:(\w+)|\{(\w+)\})/g;
const PART = /'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|((?:\$\{\w+\}|[^\s'"\\;&|<>(){}`*?[#])+)|([ \t]+)/sy;

/** Reads a row's command without running any of it. `words` are football's arguments without the verb. */
export function readFootballCommand(command: string, environment: NodeJS.ProcessEnv): FootballCommand {
  const words = splitSimpleCommand(command.trim(), environment) ?? [];
  const env: Record<string, string> = {};
  while (/^[A-Za-z_]\w*=/.test(words[0] ?? '')) {
    const [name = '', ...value] = (words.shift() ?? '').split('=');
    env[name] = value.join('=');
  }
  if (!FOOTBALL.test(basename(words.shift() ?? ''))) {
    return { kind: /(^|[\s/;&|('"])football(\.js|\.sh)?\s/.test(command) ? 'opaque' : 'other' };
  }
  const at = words.findIndex((word) => !word.startsWith('--'));
  const verb = words[at] ?? '';
  return isGoalVerb(verb) ? { kind: 'migration', verb, words: words.toSpliced(at, 1), env } : { kind: 'opaque' };
}

/** The words that bash would make, for a command of only quotes, `~` and plain variables. */
function splitSimpleCommand(command: string, environment: NodeJS.ProcessEnv): string[] | undefined {
  const words: string[] = [];
  const expand = (text: string): string | undefined =>
    /[$`]/.test(text.replace(VARIABLE, ''))
      ? undefined
      : text.replace(VARIABLE, (_, name, braced) => environment[name ?? braced] ?? '');
  let word: string | undefined;
  for (let at = 0; at < command.length; at = PART.lastIndex) {
    PART.lastIndex = at;
    const [match, single, double, escaped, bare, blank] = PART.exec(command) ?? [];
    if (match === undefined || escaped === '\n') return undefined;
    if (blank !== undefined) {
      if (word !== undefined) words.push(word);
      word = undefined;
      continue;
    }
    let text = single ?? escaped;
    if (double !== undefined) {
      const pieces = double.split(/\\([$`"\\])/).map((piece, index) => (index % 2 ? piece : expand(piece)));
      text = pieces.includes(undefined) ? undefined : pieces.join('');
    } else if (bare !== undefined) {
      text = expand(word === undefined ? bare.replace(/^~(?=\/|$)/, '$HOME') : bare);
      // bash would split or glob it.
      if (text !== undefined && /[\s*?[]/.test(text)) return undefined;
      if (text === '') continue;
    }
    if (text === undefined) return undefined;
    word = (word ?? '') + text;
  }
  return word === undefined ? words : [...words, word];
}
