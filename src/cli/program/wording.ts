import type { Variable, VariableTable } from '../../config/variable';
import type { Verb } from './verb';

/** How variables are set, for the help and the man page. */
export function precedenceText(program: string): string {
  return (
    'Set a variable with --name=value, or with --name for 1; dashes and underscores are alike. ' +
    `An option outranks the ${program}-*.conf files, which outrank the environment.`
  );
}

export function synopsis<Table extends VariableTable>({ name, usage }: Verb<Table>): string {
  return `${name} ${usage}`.trimEnd();
}

/** Each flag as it is typed, with its help. */
export function flagEntries<Table extends VariableTable>({ flags = {} }: Verb<Table>): [string, string][] {
  return Object.entries(flags).map(([name, { value, help }]) => [`--${name}${value ? `=${value}` : ''}`, help]);
}

/** Each variable's names, with its help and its default. */
export function variableEntries(table: VariableTable): [string, string][] {
  return Object.entries(table).map(([name, variable]) => {
    const shown = shownDefault(variable);
    const parts = [sentence(variable.help), shown && `Default: ${shown}`];
    if (variable.explicit) parts.splice(1, 0, 'Never taken from the environment or from a column.');
    return [[name, ...(variable.aliases ?? [])].join(', '), parts.filter(Boolean).join(' ')];
  });
}

export function sentence(text: string): string {
  return /[.?]$/.test(text) ? text : `${text}.`;
}

function shownDefault(variable: Variable): string {
  if (variable.shownDefault !== undefined) return variable.shownDefault;
  if (variable.secret) return '';
  return typeof variable.default === 'string' ? variable.default : variable.default((name) => `<${name}>`);
}
