import type { VariableTable } from '../../config/variable';
import type { Program, Verb } from './verb';
import { version } from './version';
import { flagEntries, precedenceText, sentence, synopsis, variableEntries } from './wording';

/** The program's page for section 1, as roff. */
export function manPage<Table extends VariableTable>(program: Program<Table>, variables: VariableTable): string {
  const { name } = program;
  const lines = [
    `.TH ${name.toUpperCase()} 1 "" "${name} ${version()}" "User Commands"`,
    '.nh',
    '.ad l',
    '.SH NAME',
    `${name} \\- ${roff(program.summary)}`,
    '.SH SYNOPSIS',
    `.B ${name}`,
    roff('[--<variable>=<value>...] <verb> [<argument>...]'),
    '.br',
    `.B ${name}`,
    roff('--help [--verbose] | --version'),
    '.SH VERBS',
    ...Object.entries(program.verbs).flatMap(([heading, verbs]) => [
      `.SS ${roff(heading)}`,
      ...verbs.flatMap(verbLines),
    ]),
    '.SH VARIABLES',
    roff(precedenceText(name)),
    ...variableEntries(variables).flatMap(entry),
    '.SH FILES',
    ...entry([
      ['preconf', 'conf', 'postconf', 'reconf'].map((pass) => `${name}-*.${pass}`).join(', '),
      `Bash files that set variables. They are read in this order, from ${name}_confs and then ${name}_includes.`,
    ]),
    ...Object.entries(program.manual ?? {}).flatMap(([heading, text]) => [
      `.SH ${roff(heading.toUpperCase())}`,
      ...paragraphs(text, '.PP').slice(1),
    ]),
  ];
  return `${lines.join('\n')}\n`;
}

function verbLines<Table extends VariableTable>(verb: Verb<Table>): string[] {
  const flags = flagEntries(verb).flatMap(entry);
  return [
    ...entry([synopsis(verb), sentence(verb.summary)]),
    ...(verb.aliases?.length ? [roff(`Also called ${verb.aliases.join(', ')}.`)] : []),
    ...(verb.details ? paragraphs(verb.details, '.IP') : []),
    ...(flags.length ? ['.RS', ...flags, '.RE'] : []),
  ];
}

function entry([term, text]: [string, string]): string[] {
  return ['.TP', `\\fB${roff(term)}\\fR`, roff(text)];
}

function paragraphs(text: string, macro: string): string[] {
  return text
    .split('\n\n')
    .flatMap((part) => (part.startsWith(' ') ? [macro, '.nf', roff(part), '.fi'] : [macro, roff(part)]));
}

const SPECIAL: Readonly<Record<string, string>> = {
  '\\': '\\e',
  '-': '\\-',
  "'": '\\(aq',
  '"': '\\(dq',
  '`': '\\(ga',
  '~': '\\(ti',
  '^': '\\(ha',
};

/** Text that roff prints as it is, so that an example can be copied from the page. */
function roff(text: string): string {
  const code = (sign: string): string => (sign.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
  return text
    .replace(/[\\\-'"`~^]|[^\0-\x7f]/gu, (sign) => SPECIAL[sign] ?? `\\[u${code(sign)}]`)
    .replace(/^\./gm, '\\&.');
}
