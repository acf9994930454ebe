import { type Assignment, readConfFiles } from '../../config/conf-files';
import { folderVariables } from '../../config/folders';
import { type Config, JOB_VARIABLES, namesIn, refuseUnknown, resolveConfig } from '../../config/load';
import type { VariableTable } from '../../config/variable';
import { didYouMean } from '../../system/suggest';
import { plainLine } from '../../system/text';
import type { Program, Verb } from './verb';

/** The settings for one call of a verb. What the conf files export goes into this process's environment. */
export async function configure<Table extends VariableTable>(
  program: Program<Table>,
  verb: Verb<Table>,
  options: ReadonlyMap<string, string>,
): Promise<Config<Table>> {
  const warn = (text: string): boolean => process.stderr.write(`${program.name}: ${plainLine(text)}\n`);
  const environment = withoutExplicit(program.variables);
  const { assigned, messages } = await readConfFiles(program.name, options, environment);
  messages.forEach(warn);
  exportToEnvironment(assigned);

  const sources = { options, assigned, environment };
  const own = { ...program.variables, ...folderVariables(program.name) };
  let config: Config<Table> = resolveConfig(own, sources);
  const ownNames = namesIn(own);
  const complete = !verb.skipsLateVariables || [...options.keys()].some((name) => !ownNames.has(name));
  if (complete && program.lateVariables) {
    const names = new Set([...options.keys(), ...assigned.keys(), ...Object.keys(environment)]);
    const late = Object.entries(await program.lateVariables(config, names)).filter(([name]) => !ownNames.has(name));
    config = resolveConfig({ ...own, ...Object.fromEntries(late) }, sources);
  }
  const advice = verb.claims ? ' A condition on a column is written --name==text.' : '';
  refuseUnknown(config.variables, options.keys(), Object.keys(verb.flags ?? {}), advice);
  // Only where a person reads it: cron would mail the warning every minute.
  if (complete && assigned.size > 0 && (verb.name === 'config' || process.stderr.isTTY)) {
    likelyTypos(assigned, config.variables).forEach(warn);
  }
  return config;
}

/** Otherwise a line such as force="${force:-0}" would let the environment in after all. */
function withoutExplicit(table: VariableTable): NodeJS.ProcessEnv {
  const explicit = namesIn(Object.fromEntries(Object.entries(table).filter(([, variable]) => variable.explicit)));
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !explicit.has(name)));
}

function exportToEnvironment(assigned: ReadonlyMap<string, Assignment>): void {
  const inJob = process.env['use_screener'] === '1';
  for (const [name, { text, exported }] of assigned) {
    if (inJob && JOB_VARIABLES.includes(name)) continue;
    if (exported) process.env[name] = text;
    else if (text === '') delete process.env[name];
  }
}

/** A conf file may have variables of its own, so an unknown name is suspect only when it is close to one of ours. */
function likelyTypos(assigned: ReadonlyMap<string, Assignment>, table: VariableTable): string[] {
  const known = namesIn(table);
  return [...assigned].flatMap(([name, { file, exported }]) => {
    const suggestion = known.has(name) || exported || name.length < 6 ? '' : didYouMean(name, known);
    return suggestion ? [`${file} sets "${name}", which is no variable.${suggestion}`] : [];
  });
}
