import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pluginFolders } from '../config/folders';
import { refuseIfOthersCanWrite } from '../config/trust';
import { asPath, type VariableTable } from '../config/variable';
import type { Engine, EngineDefinition, EngineModule } from '../engines/engine';
import { errorMessage, UsageError } from '../system/errors';
import { offerOwnPackage } from '../system/install';
import type { FootballConfig } from './variables';

/** What a plugin file exports: a definition and its module in one. */
export type EnginePlugin = Pick<EngineDefinition, 'name'> & Partial<Omit<EngineDefinition, 'load'>> & EngineModule;

const STEPS = [
  'check',
  'status',
  'prepare',
  'catchUp',
  'finalSync',
  'verify',
  'switchOver',
  'undoSwitch',
  'checkCleanup',
  'cleanup',
] as const;

/** Loads a plugin by its path, or `football-<name>.js` from a plugin folder; `undefined` when there is none. */
export function loadEnginePlugin(
  name: string,
  config: FootballConfig,
): { definition: EngineDefinition; engine: string } | undefined {
  const path = /\/|\.c?js$/.test(name) ? asPath(name) : installedPlugins(config).get(name);
  if (path === undefined) return undefined;
  if (!existsSync(path)) throw new UsageError(`The engine plugin ${path} does not exist.`);
  refuseIfOthersCanWrite(path);
  offerOwnPackage();
  let plugin: EnginePlugin;
  try {
    const exported = require(path);
    plugin = exported.default ?? exported;
  } catch (error) {
    throw new UsageError(`The engine plugin ${path} cannot be loaded: ${errorMessage(error).split('\n')[0]}`);
  }
  if (typeof plugin.name !== 'string' || typeof plugin.createEngine !== 'function') {
    throw new UsageError(`The engine plugin ${path} must export a name and a function createEngine.`);
  }
  const { summary = '', abilities = [], variables = {}, siteSettings = {} } = plugin;
  const load = async (): Promise<EngineModule> => plugin;
  return { engine: path, definition: { name: plugin.name, summary, abilities, variables, siteSettings, load } };
}

/** The paths of the plugins in the plugin folders, by engine name. As with conf files, a later folder wins. */
export function installedPlugins(config: FootballConfig): Map<string, string> {
  const found = pluginFolders('football', config.texts).flatMap((folder) =>
    readdirSync(folder).flatMap((file) => {
      const name = /^football-(.+)\.c?js$/.exec(file)?.[1];
      return name === undefined ? [] : [[name, join(folder, file)] as const];
    }),
  );
  return new Map(found);
}

/** The variables of the plugins that are installed or named, so that options, conf files and the help know them. */
export function pluginVariables(config: FootballConfig): VariableTable {
  const { engine, sites } = config.values;
  const named = [...sites.values()].flatMap(({ settings }) => settings.engine ?? []);
  const variables = [...new Set([...installedPlugins(config).keys(), ...named, engine])].flatMap((name) => {
    try {
      return Object.entries(loadEnginePlugin(name, config)?.definition.variables ?? {});
    } catch (error) {
      // A broken plugin must not stop the migrations of other engines. Its own report it when they load it.
      if (name === engine) throw error;
      return [];
    }
  });
  return Object.fromEntries(variables.filter(([name]) => !Object.hasOwn(config.variables, name)));
}

/** A missing step must show now, not with the customer down. */
export function checkSteps(engine: Engine, { name, abilities }: EngineDefinition): void {
  const needed = [
    ...STEPS,
    ...(abilities.includes('force') ? (['describeLoss', 'forcePromote'] as const) : []),
    ...(abilities.includes('resync') ? (['resync'] as const) : []),
  ];
  const missing = needed.filter((step) => typeof engine?.[step] !== 'function');
  if (missing.length > 0) throw new UsageError(`The engine ${name} lacks ${missing.join(', ')}.`);
}
