import type { VariableTable } from '../../config/variable';
import { findVerb } from './command-line';
import { manPage } from './man-page';
import type { Call, Program, Verb } from './verb';
import { flagEntries, precedenceText, sentence, synopsis, variableEntries } from './wording';

const TERM_WIDTH = 30;

export function helpVerb<Table extends VariableTable>(program: Program<Table>): { run: (call: Call<Table>) => number } {
  return {
    run: ({ args: [topic], flags, config }) => {
      if (flags['man']) {
        process.stdout.write(manPage(program, config.variables));
        return 0;
      }
      const verb = topic === undefined ? undefined : findVerb(Object.values(program.verbs).flat(), topic);
      const sections = verb ? verbSections(program.name, verb) : overview(program);
      if (flags['verbose']) sections.push(`Variables:\n${columns(variableEntries(config.variables))}`);
      else sections.push(wrap(`"${program.name} --help --verbose" lists every variable.`));
      process.stdout.write(`${sections.join('\n\n')}\n`);
      return 0;
    },
  };
}

function overview<Table extends VariableTable>({ name, summary, verbs }: Program<Table>): string[] {
  return [
    wrap(`${name}: ${summary}`),
    `Usage: ${name} [--<variable>=<value>...] <verb> [<argument>...]\n       ${name} --help [--verbose] | --version`,
    ...Object.entries(verbs).map(
      ([heading, rows]) => `${heading}:\n${columns(rows.map((verb) => [synopsis(verb), verb.summary]))}`,
    ),
    wrap(precedenceText(name)),
  ];
}

function verbSections<Table extends VariableTable>(program: string, verb: Verb<Table>): string[] {
  const flags = flagEntries(verb);
  return [
    `Usage: ${program} ${synopsis(verb)}`,
    wrap(sentence(verb.summary)),
    // An indented paragraph is an example, and keeps its lines.
    ...(verb.details?.split('\n\n') ?? []).map((text) => (text.startsWith(' ') ? text : wrap(text))),
    ...(verb.aliases?.length ? [`Also called: ${verb.aliases.join(', ')}`] : []),
    ...(flags.length ? [`Options:\n${columns(flags)}`] : []),
  ];
}

function columns(entries: [string, string][]): string {
  const margin = ' '.repeat(TERM_WIDTH);
  const lines = entries.map(([term, text]) => {
    const left = term.length + 4 > TERM_WIDTH ? `  ${term}\n${margin}` : `  ${term}`.padEnd(TERM_WIDTH);
    return left + wrap(text, TERM_WIDTH).replaceAll('\n', `\n${margin}`);
  });
  return lines.join('\n');
}

function wrap(text: string, indent = 0): string {
  const width = Math.min(Math.max(process.stdout.columns || 100, 60), 120) - indent - 1;
  return text.replace(new RegExp(`(\\S.{0,${width - 1}}|\\S+)(?: +|$)`, 'gm'), '$1\n').replace(/\n(\n|$)/g, '$1');
}
