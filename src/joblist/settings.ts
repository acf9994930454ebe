import { JOB_VARIABLES, parseVariable } from '../config/load';
import type { Variable, VariableTable } from '../config/variable';
import { findColumn, type Header } from './header';

/** A column that sets a football variable for its row. */
export interface SettingColumn {
  name: string;
  index: number;
  variable: Variable;
}

export interface Setting {
  name: string;
  text: string;
  secret: boolean;
}

/** The columns named like a variable, and the names of those among them that may not set it. */
export function settingColumns(
  header: Header,
  variables: VariableTable,
): { columns: SettingColumn[]; ignored: string[] } {
  const columns: SettingColumn[] = [];
  const ignored: string[] = [];
  for (const [name, variable] of Object.entries(variables)) {
    const column = [name, ...(variable.aliases ?? [])].find((each) => header.names.includes(each));
    if (column === undefined) continue;
    if (variable.explicit || JOB_VARIABLES.includes(name)) ignored.push(column);
    else columns.push({ name, index: findColumn(header, column), variable });
  }
  return { columns, ignored };
}

/** An empty cell sets nothing. With `checked`, a value that football would refuse is refused now. */
export function rowSettings(columns: readonly SettingColumn[], cells: readonly string[], checked: boolean): Setting[] {
  return columns.flatMap(({ name, index, variable }) => {
    const text = cells[index];
    if (!text) return [];
    if (checked) parseVariable(name, variable, text);
    return [{ name, text, secret: variable.secret === true }];
  });
}
