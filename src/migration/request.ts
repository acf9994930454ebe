import { UsageError, UserError } from '../system/errors';
import { quoteWords } from '../system/shell';
import { type Entry, type Hook, Journal, newEntry, readEntry, resourceFolder } from './journal';
import { findRoute, type Route } from './route';
import { STAGES, serviceAt } from './stage';
import type { FootballConfig } from './variables';

export interface Request {
  resource: string;
  target: string | undefined;
  /** For a verb about a pair that exists, whose two sites may be named in either order. */
  eitherWay: boolean;
}

export function readJournalOf(config: FootballConfig, resource: string): Entry | undefined {
  return readEntry(resourceFolder(config.values.football_logdir, resource));
}

/** Holds the command line against the journal, which supplies whatever was left out. */
export function resolveRequest(
  config: FootballConfig,
  { resource, target, eitherWay }: Request,
  entry: Entry | undefined,
): { route: Route; journal: Journal } {
  const { values } = config;
  const folder = resourceFolder(values.football_logdir, resource);
  if (target === undefined && !entry) {
    throw new UsageError(
      `There is no journal of "${resource}" in ${values.football_logdir}, so name <target> and --source.`,
    );
  }
  const names = [values.source || (entry?.source ?? ''), target ?? entry?.target ?? ''] as const;
  const known = names.every((name) => name === entry?.source || name === entry?.target);
  const route = findRoute(config, values.engine || (known ? (entry?.engineOption ?? '') : ''), ...names);
  const asked = { engine: route.definition.name, source: route.source.name, target: route.target.name };
  const fresh = { ...newEntry({ resource, engineOption: route.engine, ...asked }), hooks: hooksOf(config) };
  if (!entry) return { route, journal: new Journal(folder, fresh) };

  if (entry.engine === asked.engine) {
    // A workload that hooks have stopped or started must not be forgotten because a later command leaves them out.
    const remembers = target === undefined || entry.returning || serviceAt(entry.stage) !== 'from';
    const hooks = hooksOf(config, remembers ? entry : undefined);
    const journal = new Journal(folder, { ...entry, engineOption: route.engine, hooks });
    if (entry.source === asked.source && entry.target === asked.target) return { route, journal };
    if (eitherWay && entry.source === asked.target && entry.target === asked.source) {
      return { route: { ...route, source: route.target, target: route.source }, journal };
    }
  }
  const serving = entry.returning ? entry.source : entry.target;
  const forget = `"football ${quoteWords(['forget', resource])}"`;
  if (!['switched', 'cleaned'].includes(entry.stage) || eitherWay) {
    const state = `${entry.engine} from ${entry.source} to ${entry.target}, ${STAGES[entry.stage].text}`;
    const advice = serviceAt(entry.stage) === 'to' ? 'Name those sites' : 'Finish that one';
    throw new UserError(
      `The journal of ${resource} has another migration (${state}). ${advice}, or drop it with ${forget}.`,
    );
  }
  // Any other place may hold a copy from an earlier move, or be the old one under another name.
  if (asked.source !== serving) {
    throw new UserError(
      `${resource} has moved to ${serving}, so ${asked.source} is no source. If it is one, run ${forget} first.`,
    );
  }
  return { route, journal: new Journal(folder, fresh, entry) };
}

function hooksOf({ values, origins }: FootballConfig, earlier?: Entry): Entry['hooks'] {
  const text = (hook: Hook): string =>
    origins[hook] === 'default' ? (earlier?.hooks[hook] ?? '') : values[hook].trim();
  return { stop_cmd: text('stop_cmd'), start_cmd: text('start_cmd'), health_cmd: text('health_cmd') };
}
