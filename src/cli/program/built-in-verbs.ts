import type { VariableTable } from '../../config/variable';
import type { Program, Verb } from './verb';

/** The program with the verbs that every program has. */
export function withBuiltInVerbs<Table extends VariableTable>(program: Program<Table>): Program<Table> {
  const builtIn: Verb<Table>[] = [
    {
      name: 'config',
      usage: '[<variable>...]',
      summary: 'Show the value of each variable and where it came from',
      details: 'Secrets are masked. The origin is "option", the path of a conf file, "environment" or "default".',
      flags: { json: { help: 'Print an array of { name, value, origin, secret }' } },
      arity: [0, Infinity],
      load: () => import('./config-verb'),
    },
    {
      name: 'completion',
      usage: '[bash]',
      summary: 'Print the script for tab completion in bash',
      details: `Add this line to ~/.bashrc:\n\n  source <(${program.name} completion)`,
      arity: [0, 1],
      load: async () => (await import('./completion')).completionVerb(whole),
    },
    {
      name: 'help',
      usage: '[<verb>]',
      summary: 'Explain one verb, or list them all',
      flags: {
        verbose: { help: 'Also list every variable, with those of the plugins' },
        man: { help: 'Print the man page, as roff' },
      },
      arity: [0, 1],
      load: async () => (await import('./help')).helpVerb(whole),
    },
  ];
  const heading = 'Settings and help';
  const whole = { ...program, verbs: { ...program.verbs, [heading]: [...(program.verbs[heading] ?? []), ...builtIn] } };
  return whole;
}
