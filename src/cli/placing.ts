import { readConfFiles } from '../config/conf-files';
import { resolveConfig } from '../config/load';
import { footballVariables } from '../migration/variables';
import { missingTool, refusal } from '../slurm/check';
import { pinnedSettings, resourcesOf } from '../slurm/placement';
import { slurmEnvironment } from '../slurm/tools';
import type { SlurmSettings } from '../slurm/variables';
import type { NewJob } from '../supervisor/operations/start';
import { UsageError } from '../system/errors';
import { readFootballCommand } from './verbs/football-command';

type Placeable = Pick<NewJob, 'command' | 'columns' | 'env'>;

/** Slurm is asked about so many different sets of resources; the rest it refuses when their jobs start. */
const MAX_QUESTIONS = 32;

/** Readies jobs for `executor=slurm`, or refuses them all. `refuse` makes the error about one of them. */
export async function placeOnSlurm<Job extends Placeable>(
  jobs: readonly Job[],
  values: SlurmSettings,
  refuse: (job: Job, message: string) => Error,
): Promise<Job[]> {
  const wishes = jobs.map((job) => {
    try {
      return { job, resources: resourcesOf(values, job.columns) };
    } catch (error) {
      throw error instanceof UsageError ? refuse(job, error.message) : error;
    }
  });
  const env = slurmEnvironment(process.env);
  const missing = await missingTool(env);
  if (missing) throw new UsageError(`executor=slurm needs Slurm's commands, but ${missing}.`);
  const asked = new Set<string>();
  const placed: Job[] = [];
  for (const { job, resources } of wishes) {
    const wish = JSON.stringify(resources);
    const problem = asked.has(wish) || asked.size >= MAX_QUESTIONS ? undefined : await refusal(resources, env);
    if (problem) throw refuse(job, `${problem}.`);
    asked.add(wish);
    placed.push({ ...job, env: { ...job.env, ...pinnedSettings(values, await journalFolderOf(job)) } });
  }
  return placed;
}

/** The same for the one job of `start`. */
export async function placeOneOnSlurm(job: NewJob, values: SlurmSettings): Promise<NewJob> {
  try {
    return (await placeOnSlurm([job], values, (_, message) => new UsageError(message)))[0] ?? job;
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${error.message} Nothing was started.`) : error;
  }
}

async function journalFolderOf(job: Placeable): Promise<string | undefined> {
  const command = readFootballCommand(job.command, { ...process.env, ...job.env });
  if (command.kind === 'other') return undefined;
  const { words, env } = command.kind === 'migration' ? command : { words: [], env: {} };
  const options = words.flatMap((word): [string, string][] => {
    const [, name, text = ''] = /^--football[_-](logdir|confs)=(.*)/s.exec(word) ?? [];
    return name ? [[`football_${name}`, text]] : [];
  });
  const own = Object.entries({ ...job.env, ...env }).filter(([name]) => /^football_(logdir|confs)$/.test(name));
  return journalFolder(options, Object.fromEntries(own));
}

const folders = new Map<string, string>();

/** Where a football started here would keep its journal, with these options and this added to its environment. */
export async function journalFolder(given: [string, string][] = [], env: NodeJS.ProcessEnv = {}): Promise<string> {
  const key = JSON.stringify([given, env]);
  const known = folders.get(key);
  if (known) return known;
  const [options, environment] = [new Map(given), { ...process.env, ...env }];
  const { assigned } = await readConfFiles('football', options, environment);
  const { football_logdir } = footballVariables;
  const folder = resolveConfig({ football_logdir }, { options, assigned, environment }).values.football_logdir;
  folders.set(key, folder);
  return folder;
}
