import type { VariableTable } from '../../config/variable';
import { UsageError } from '../../system/errors';
import { didYouMean } from '../../system/suggest';
import type { Verb } from './verb';

export interface CommandLine<Table extends VariableTable> {
  verb: Verb<Table> | undefined;
  args: string[];
  /** The variables, by name with underscores; also `help` and `version`. */
  options: Map<string, string>;
  flags: Record<string, string[]>;
  claimed: string[];
}

/** Sorts the words of a command line. Options and flags may stand on either side of the verb. */
export function parseCommandLine<Table extends VariableTable>(
  verbs: readonly Verb<Table>[],
  words: readonly string[],
): CommandLine<Table> {
  const at = words.findIndex((word) => !word.startsWith('--') && word !== '-h');
  const verb = at < 0 ? undefined : findVerb(verbs, words[at] ?? '');
  const line: CommandLine<Table> = { verb, args: [], options: new Map(), flags: {}, claimed: [] };
  for (const word of at < 0 ? words : words.slice(0, at)) {
    // Before the verb, --logdir=~/logs is a path and not a regex.
    if (verb?.claims?.(word) && !/^[^=]*=~(\/|$)/.test(word)) line.claimed.push(word);
    else if (word !== '--') addOption(line, word === '-h' ? '--help' : word);
  }
  if (!verb) return line;
  let optionsEnded = false;
  for (const word of words.slice(at + 1)) {
    if (optionsEnded || line.args.length >= (verb.verbatimAfter ?? Infinity)) line.args.push(word);
    else if (word === '--') optionsEnded = true;
    else if (verb.claims?.(word)) line.claimed.push(word);
    else if (word.startsWith('--') || word === '-h') addOption(line, word === '-h' ? '--help' : word);
    else line.args.push(word);
  }
  return line;
}

export function findVerb<Table extends VariableTable>(verbs: readonly Verb<Table>[], word: string): Verb<Table> {
  const verb = verbs.find(({ name, aliases }) => name === word || aliases?.includes(word));
  if (verb) return verb;
  const names = verbs.map(({ name }) => name);
  throw new UsageError(`There is no verb "${word}".${didYouMean(word, names) || ' "--help" lists them.'}`);
}

function addOption<Table extends VariableTable>(line: CommandLine<Table>, word: string): void {
  const [, name = '', value] = /^--([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
  const dashed = name.replaceAll('_', '-');
  const flags = line.verb?.flags ?? {};
  const flag = Object.hasOwn(flags, dashed) ? flags[dashed] : undefined;
  if (!flag) {
    line.options.set(name.replaceAll('-', '_'), value ?? '1');
  } else if (flag.value && value === undefined) {
    throw new UsageError(`--${dashed} needs a value: --${dashed}=${flag.value}`);
  } else if (!flag.value && value !== undefined && value !== '1') {
    throw new UsageError(`--${dashed} takes no value, but was given ${JSON.stringify(value)}.`);
  } else {
    line.flags[dashed] = [...(line.flags[dashed] ?? []), value ?? '1'];
  }
}
