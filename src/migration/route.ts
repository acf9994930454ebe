import { homedir } from 'node:os';
import { resolve } from 'node:path';
import type { Site } from '../engines/context';
import type { EngineDefinition } from '../engines/engine';
import { providerSiteSettings } from '../engines/provider/variables';
import { builtInEngines } from '../engines/registry';
import { UsageError } from '../system/errors';
import { didYouMean } from '../system/suggest';
import { installedPlugins, loadEnginePlugin } from './engine-plugin';
import type { Sites } from './sites';
import type { FootballConfig } from './variables';

export interface Route {
  definition: EngineDefinition;
  /** What `--engine` must be to get this engine again, from any directory. */
  engine: string;
  source: Site;
  target: Site;
}

const DIRECTORY_ENGINES = ['local', 'rsync'];

/** Finds the engine and the two sites. `engine` is empty when the user has named none. */
export function findRoute(config: FootballConfig, engine: string, source: string, target: string): Route {
  const { sites } = config.values;
  if (source === '') throw new UsageError('--source=<source> is missing: say where the resource is now.');
  if (target === '') throw new UsageError('<target> is missing: say where the resource is to go.');
  const found = findEngine(config, engine || inferEngine(sites, [source, target]));
  const route = {
    ...found,
    source: findSite(sites, source, found.definition),
    target: findSite(sites, target, found.definition),
  };
  if (route.source.name === route.target.name) {
    throw new UsageError(`The source and the target are both "${route.source.name}".`);
  }
  return route;
}

/** The site of that name in `sites`; any other name stands for itself. */
export function findSite(
  sites: Sites,
  name: string,
  definition: Pick<EngineDefinition, 'name' | 'siteSettings'>,
): Site {
  const site = sites.get(name);
  if (!site) {
    return { name: DIRECTORY_ENGINES.includes(definition.name) ? directoryName(name) : name, settings: {} };
  }
  // One site may serve several engines, and a hook's own settings start with hook_.
  const known = [definition, ...builtInEngines].flatMap(({ siteSettings }) => Object.keys(siteSettings));
  known.push(...Object.keys(providerSiteSettings));
  const unknown = Object.keys(site.settings).find((key) => !/^(engine$|hook_)/.test(key) && !known.includes(key));
  if (unknown === undefined) return site;
  throw new UsageError(
    `Site ${name} has the unknown setting "${unknown}".${didYouMean(unknown, ['engine', ...known])}`,
  );
}

/** The journal must know the same directory again, however it is spelled and wherever football is started. */
function directoryName(name: string): string {
  return isRemote(name) ? name.replace(/(?<=[^:/])\/+$/, '') : resolve(name.replace(/^~(?=\/|$)/, homedir()));
}

function findEngine(config: FootballConfig, name: string): Pick<Route, 'definition' | 'engine'> {
  const definition = builtInEngines.find((each) => each.name === name);
  if (definition) return { definition, engine: name };
  const plugin = loadEnginePlugin(name, config);
  if (plugin) return plugin;
  const names = [...builtInEngines.map((each) => each.name), ...installedPlugins(config).keys()];
  throw new UsageError(
    `engine must be one of ${names.join(', ')} or a plugin's path, but is "${name}".${didYouMean(name, names)}`,
  );
}

function inferEngine(sites: Sites, names: readonly string[]): string {
  const [engine, other] = new Set(names.flatMap((name) => sites.get(name)?.settings.engine ?? []));
  if (other) throw new UsageError(`The sites ${names.join(' and ')} name different engines. Choose one with --engine.`);
  const named = names.find((name) => sites.has(name));
  if (named === undefined) return names.some(isRemote) ? 'rsync' : 'local';
  if (!engine) throw new UsageError(`Site ${named} names no engine. Add engine=<name> to it, or give --engine.`);
  const stray = names.find((name) => !sites.has(name) && !/[/:]/.test(name));
  if (stray === undefined) return engine;
  throw new UsageError(`There is no site "${stray}".${didYouMean(stray, sites.keys())}`);
}

/** As rsync reads it: a colon before the first slash. */
function isRemote(name: string): boolean {
  return /^[^/]+:/.test(name);
}
