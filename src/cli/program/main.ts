import { loadConfig } from '../../config/load';
import type { VariableTable } from '../../config/variable';
import { errorCode, UsageError, UserError } from '../../system/errors';
import { didYouMean } from '../../system/suggest';
import { plainLine } from '../../system/text';
import type { Program, Verb } from './verb';

/** Runs the verb that the command line names, and sets the exit code. */
export function main<Table extends VariableTable>(program: Program<Table>): void {
  process.stdout.on('error', (error) => {
    if (errorCode(error) !== 'EPIPE') throw error;
  });
  dispatch(program, process.argv.slice(2)).then(
    (status) => {
      process.exitCode = status;
    },
    (error: unknown) => {
      if (!(error instanceof UserError)) throw error;
      process.stderr.write(`${program.name}: ${plainLine(error.message)}\n`);
      process.exitCode = error instanceof UsageError ? program.usageStatus : error.exitCode;
    },
  );
}

async function dispatch<Table extends VariableTable>(program: Program<Table>, words: string[]): Promise<number> {
  const options = new Map<string, string>();
  const flags: Record<string, string[]> = {};
  const args: string[] = [];
  const claimed: string[] = [];
  let verb: Verb<Table> | undefined;
  let optionsEnded = false;
  for (const word of words) {
    if (optionsEnded || args.length >= (verb?.verbatimAfter ?? Infinity)) args.push(word);
    else if (word === '--' && verb) optionsEnded = true;
    else if (verb?.claims?.(word)) claimed.push(word);
    else if (word.startsWith('--')) {
      const [, name = '', value = '1'] = /^--([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
      const flag = name.replaceAll('_', '-');
      if (verb?.flags?.[flag]) flags[flag] = [...(flags[flag] ?? []), value];
      else options.set(name.replaceAll('-', '_'), value);
    } else if (verb) args.push(word);
    else verb = findVerb(program, word);
  }
  if (!verb) throw new UsageError(`A verb is missing. "${program.name} --help" lists them.`);
  if (args.length < verb.arity[0] || args.length > verb.arity[1]) {
    throw new UsageError(`Usage: ${program.name} ${verb.name} ${verb.usage}`);
  }
  const config = loadConfig(program.variables, options, process.env);
  return (await verb.load()).run({ verb: verb.name, args, flags, claimed, config });
}

function findVerb<Table extends VariableTable>(program: Program<Table>, word: string): Verb<Table> {
  const verbs = Object.values(program.verbs).flat();
  const verb = verbs.find(({ name, aliases }) => name === word || aliases?.includes(word));
  if (verb) return verb;
  const names = verbs.map(({ name }) => name);
  throw new UsageError(`There is no verb "${word}".${didYouMean(word, names)}`);
}
