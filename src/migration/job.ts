import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import type { EngineContext, Intent, Site } from '../engines/context';
import type { Ability, Engine, Way } from '../engines/engine';
import { UserError } from '../system/errors';
import { checkSteps } from './engine-plugin';
import { takeName } from './exclusive';
import type { Journal } from './journal';
import { Leftovers } from './leftovers';
import type { Route } from './route';
import { createTools, type Frame } from './tools';
import type { FootballValues } from './variables';

/** One resource, and everything that its steps need. */
export interface Job extends Frame {
  values: FootballValues;
  /** A check, a status or a dry run. */
  readOnly: boolean;
  route: Route;
  journal: Journal;
  leftovers: Leftovers;
  context: EngineContext;
  engine: Engine;
  /** When the engine last made progress, on the clock of `performance.now()`. */
  pulse: { at: number };
  /** The seconds of the quickest round of replication: what a look at the lag costs when there is none. */
  quickestRound: number;
  /** The site on which this process has started the workload. */
  startedOn: Site | undefined;
}

export async function createJob(
  frame: Frame,
  { route, journal, intent, readOnly }: { route: Route; journal: Journal; intent: Intent; readOnly: boolean },
): Promise<Job> {
  const { values } = frame.config;
  const leftovers = new Leftovers(journal.folder);
  const pulse = { at: performance.now() };
  const locked = new Set<string>();
  let lastDone = Number.NaN;
  const tools = createTools(frame, route.definition.variables, (child) => journal.isOpen && leftovers.track(child));
  // Assigned, not spread: `signal` is a getter.
  const context: EngineContext = Object.assign(tools, {
    resource: journal.entry.resource,
    source: route.source,
    target: route.target,
    intent,
    folder: journal.engineFolder,
    memo: {
      get: <T>(key: string) => structuredClone(journal.entry.memo[key]) as T | undefined,
      set: (key: string, value: unknown) =>
        journal.update({ memo: JSON.parse(JSON.stringify({ ...journal.entry.memo, [key]: value })) }),
    },
    progress(done: number, total: number, unit: 'bytes' | 'items' = 'bytes'): void {
      if (done !== lastDone) pulse.at = performance.now();
      lastDone = done;
      frame.output.progress(done, total, unit);
    },
    countBytes(bytes: number): void {
      if (bytes > 0) pulse.at = performance.now();
      journal.countBytes(bytes);
    },
    async lock(name: string): Promise<void> {
      if (readOnly || locked.has(name)) return;
      if (!(await takeName(values.football_logdir, `engine ${name}`))) {
        throw new UserError(`Another football is working on ${name}.`);
      }
      locked.add(name);
    },
  });
  const engine = await (await route.definition.load()).createEngine(context);
  checkSteps(engine, route.definition);
  return {
    ...frame,
    values,
    readOnly,
    route,
    journal,
    leftovers,
    context,
    engine,
    pulse,
    quickestRound: Infinity,
    startedOn: undefined,
  };
}

/** From here on the journal and the resource's own log are written. */
export function openJournal({ journal, output, values }: Job): void {
  if (values.dry_run) return;
  journal.open();
  output.record = (line) => {
    try {
      appendFileSync(join(journal.folder, 'football.log'), `${new Date().toISOString()} ${line}\n`);
    } catch {
      // The same line goes to stdout, and a full disk must not stop a rollback.
    }
  };
}

/** The way that the journal's stage is on. */
export function wayOf({ route, journal }: Job): Way {
  const forward = { from: route.source, to: route.target, returning: false };
  return journal.entry.returning ? reverse(forward) : forward;
}

export function reverse({ from, to, returning }: Way): Way {
  return { from: to, to: from, returning: !returning };
}

export function can(job: Job, ability: Ability): boolean {
  return job.route.definition.abilities.includes(ability);
}

/** `data on site-b`, for messages. */
export function copyOn(job: Job, site: Site): string {
  return `${job.journal.entry.resource} on ${site.name}`;
}
