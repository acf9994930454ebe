import { parseValues } from '../config/load';
import type { Context } from '../store/contexts';
import type { Origin } from '../store/sessions';
import { type Resources, resourceVariables, type SlurmSettings, slurmVariables } from './variables';

type Texts = Readonly<Record<string, string>>;

/** In a session's own environment: the folder in which its job keeps a journal. */
const JOURNAL_VARIABLE = 'SCREENER_JOURNAL_FOLDER';

export interface Placement {
  resources: Resources;
  /** What the node must share with this machine, beside the logdir. */
  folders: string[];
}

/** What a new session carries in its own environment, so that a restart from another shell is placed the same. */
export function pinnedSettings(values: SlurmSettings, journalFolder: string | undefined): Texts {
  const texts = {
    executor: values.executor,
    ...resourcesOf(values, {}),
    slurm_shared_folders: values.slurm_shared_folders.join(':'),
    [JOURNAL_VARIABLE]: journalFolder ?? '',
  };
  return Object.fromEntries(Object.entries(texts).filter(([, text]) => text !== ''));
}

/** A row's cells outrank the variables. Throws for a cell that is no such value. */
export function resourcesOf(values: Resources, columns: Texts): Resources {
  const texts = Object.keys(resourceVariables).map((name) => [name, columns[name] || values[name as keyof Resources]]);
  return parseValues(resourceVariables, Object.fromEntries(texts));
}

/** `undefined` for a session that runs here. Only an option of `restart` outranks what it was first given. */
export function placementOf({ settings, options }: Context, { env, columns }: Origin): Placement | undefined {
  const asked = (name: string): string | undefined => (options.includes(name) ? settings[name] : env[name]);
  if (asked('executor') !== 'slurm') return undefined;
  const texts = Object.keys(slurmVariables).map((name) => [name, asked(name) ?? settings[name]]);
  const values = parseValues(slurmVariables, Object.fromEntries(texts));
  const journal = env[JOURNAL_VARIABLE];
  return {
    resources: resourcesOf(values, columns),
    folders: [...(journal ? [journal] : []), ...values.slurm_shared_folders],
  };
}

/** One task on one node, whatever the site's defaults: a second task would be the job started twice. */
export function srunOptions({ slurm_partition, slurm_cpus, slurm_memory, slurm_time }: Resources): string[] {
  const wanted = { partition: slurm_partition, 'cpus-per-task': slurm_cpus, mem: slurm_memory, time: slurm_time };
  const options = Object.entries(wanted).flatMap(([name, text]) => (text ? [`--${name}=${text}`] : []));
  return ['--nodes=1', '--ntasks=1', '--mpi=none', ...options];
}
