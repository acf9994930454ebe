import { loadConfig } from '../../config/load';
import type { VariableTable } from '../../config/variable';
import { errorCode, UsageError, UserError } from '../../system/errors';
import { withBuiltInVerbs } from './built-in-verbs';
import { type CommandLine, findVerb, parseCommandLine } from './command-line';
import { configure } from './configure';
import { describeFailure } from './failure';
import type { Program, Verb } from './verb';

/** Runs the verb that the command line names, and sets the exit code. */
export function main<Table extends VariableTable>(program: Program<Table>): void {
  const tracing = { debug: process.env['debug'] };
  const fail = (error: unknown): void => {
    const status = error instanceof UserError ? error.exitCode : 1;
    process.exitCode = error instanceof UsageError ? program.usageStatus : status;
    const debug = /^([1-9]|true|yes|on)$/i.test(tracing.debug ?? '');
    process.stderr.write(`${program.name}: ${describeFailure(error, debug)}`);
  };
  ignoreClosedStdout();
  process.on('uncaughtException', (error) => {
    // A verb that listens too has its own way to end.
    if (process.listenerCount('uncaughtException') > 1) return;
    fail(error);
    process.exit();
  });
  // A verb that waits for something that can no longer happen must not pass for a success.
  const stranded = (): void => fail(new Error('the command ended before its work was done'));
  process.once('beforeExit', stranded);
  void dispatch(withBuiltInVerbs(program), process.argv.slice(2), tracing)
    .then((status) => {
      process.exitCode = status;
    }, fail)
    .finally(() => process.off('beforeExit', stranded));
}

/** A reader such as `head` may leave early. Node sets the stream up on first use, which a quick verb is spared. */
function ignoreClosedStdout(): void {
  const original = Object.getOwnPropertyDescriptor(process, 'stdout') ?? {};
  Object.defineProperty(process, 'stdout', {
    configurable: true,
    get: () =>
      Object.defineProperty(process, 'stdout', original).stdout.on('error', (error) => {
        if (errorCode(error) !== 'EPIPE') throw error;
      }),
  });
}

async function dispatch<Table extends VariableTable>(
  program: Program<Table>,
  words: string[],
  tracing: { debug: string | undefined },
): Promise<number> {
  const verbs = Object.values(program.verbs).flat();
  const typed = parseCommandLine(verbs, words);
  tracing.debug = typed.options.get('debug') ?? tracing.debug;
  if (typed.options.has('version')) {
    process.stdout.write(`${program.name} ${(await import('./version')).version()}\n`);
    return 0;
  }
  const { verb, args, flags, claimed, options } = typed.options.has('help') ? asHelp(typed, verbs) : typed;
  if (!verb) throw new UsageError(`A verb is missing. "${program.name} --help" lists them.`);
  if (args.length < verb.arity[0] || args.length > verb.arity[1]) {
    const problem = args.length < verb.arity[0] ? 'An argument is missing' : `"${args[verb.arity[1]]}" is one too many`;
    throw new UsageError(`${problem}. Usage: ${program.name} ${verb.name} ${verb.usage}`.trimEnd());
  }
  // Plain help must work even while a conf file is broken.
  const plainHelp = verb.name === 'help' && Object.keys(flags).length === 0;
  const config = plainHelp ? loadConfig(program.variables, new Map(), {}) : await configure(program, verb, options);
  tracing.debug = config.texts['debug'] ?? tracing.debug;
  return (await verb.load()).run({ verb: verb.name, args, flags, claimed, config });
}

/** `<verb> --help` is `help <verb>`. */
function asHelp<Table extends VariableTable>(line: CommandLine<Table>, verbs: Verb<Table>[]): CommandLine<Table> {
  const verbose = line.options.has('verbose') || line.flags['verbose'] !== undefined;
  return {
    verb: findVerb(verbs, 'help'),
    args: line.verb ? [line.verb.name] : [],
    flags: verbose ? { verbose: ['1'] } : {},
    claimed: [],
    options: new Map([...line.options].filter(([name]) => name !== 'help' && name !== 'verbose')),
  };
}
