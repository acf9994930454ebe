import { parseValues } from '../config/load';
import { refuseIfOthersCanWrite } from '../config/trust';
import { asText, type Variable, type VariableTable } from '../config/variable';
import { ifPresent } from '../system/errors';
import { type Description, describePlugin, loadPlugin } from './load-plugin';
import { bashPluginWarnings, findPlugins, type PluginFile } from './plugin-files';
import { declaredVariables } from './plugin-settings';
import { routeVariables, suffixesOf } from './route-variables';
import { wordsOf } from './routes';
import { notifyVariables } from './variables';

type Texts = Readonly<Record<string, string>>;
type Found = PluginFile & ({ description: Description } | { problem: string });

/** The variables of all plugins. One that cannot be loaded is warned of, and stops nothing. */
export async function pluginVariables(
  texts: Texts,
  names: ReadonlySet<string>,
  warn: (text: string) => void,
): Promise<VariableTable> {
  for (const warning of bashPluginWarnings(texts)) warn(warning);
  const plugins = await describeAll(texts);
  const table: Record<string, Variable> = {};
  for (const plugin of plugins) {
    if ('problem' in plugin) warn(`The plugin ${plugin.path} cannot be loaded: ${plugin.problem}.`);
    for (const [name, variable] of Object.entries(variablesOf(plugin, names))) table[name] ??= variable;
  }
  const senders = plugins.filter((plugin) => 'problem' in plugin || plugin.description.sends).map(({ name }) => name);
  return { notify_plugins: pluginsVariable(senders), ...table };
}

/** Ours are loaded here. Any other may exit or loop for ever, so it gets a process of its own. */
export function describeAll(texts: Texts): Promise<Found[]> {
  const files = findPlugins(texts);
  for (const { path, stock } of files) if (!stock) ifPresent(() => refuseIfOthersCanWrite(path));
  const describe = async (file: PluginFile): Promise<Found> => {
    if (file.stock) return { ...file, description: describePlugin(loadPlugin(file)) };
    const { callPlugin } = await import('./call-plugin');
    const reply = await callPlugin(file, { kind: 'describe' }, texts, parseValues(notifyVariables, texts));
    return reply.ok ? { ...file, description: reply.description } : { ...file, problem: reply.reason };
  };
  return Promise.all(files.map(describe));
}

function variablesOf(plugin: Found, names: ReadonlySet<string>): VariableTable {
  if ('problem' in plugin) {
    // Its options must not make the command fail, and what they ask for is sent once it is mended.
    const unknown = { help: `For the plugin ${plugin.name}, which cannot be loaded.`, default: '', secret: true };
    return Object.fromEntries(
      suffixesOf(plugin.name, names).map((word) => [`${plugin.name}_${word}`, { ...unknown, parse: asText }]),
    );
  }
  const { name, description } = plugin;
  return { ...declaredVariables(description), ...(description.sends ? routeVariables(name, description, names) : {}) };
}

function pluginsVariable(senders: readonly string[]): Variable<string> {
  return {
    help: 'The plugins that may send notifications; "none" silences all.',
    default: senders.join(' '),
    shownDefault: 'all that are installed',
    parse: (text): string => {
      const wrong = wordsOf(text).find((word) => word !== 'none' && !senders.includes(word));
      if (wrong !== undefined) throw new Error(`some of ${senders.join(', ')}, or none`);
      return text;
    },
  };
}
