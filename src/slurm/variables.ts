import { asPath, type Values, type Variable } from '../config/variable';

function asExecutor(text: string): 'local' | 'slurm' {
  if (text === 'local' || text === 'slurm') return text;
  throw new Error('local or slurm');
}

/** Empty leaves the choice to Slurm. */
function matching(pattern: RegExp, expected: string): (text: string) => string {
  return (text) => {
    if (text === '' || pattern.test(text)) return text;
    throw new Error(expected);
  };
}

/** What a job asks of Slurm. A column of the same name sets one for its row. */
export const resourceVariables = {
  slurm_partition: {
    help: "The Slurm partition, or several with commas; by default the cluster's.",
    default: '',
    parse: matching(/^\w[\w.+-]*(,\w[\w.+-]*)*$/, 'the name of a partition, or several with commas'),
  },
  slurm_cpus: {
    help: 'The CPUs of each Slurm job.',
    default: '',
    parse: matching(/^[1-9]\d{0,3}$/, 'a whole number from 1 to 9999'),
  },
  slurm_memory: {
    help: 'The memory of each Slurm job, such as 512M or 4G.',
    default: '',
    parse: matching(/^[1-9]\d{0,8}([KMGT]B?)?$/i, 'a size such as 512M or 4G'),
  },
  slurm_time: {
    help: 'The time limit of each Slurm job: minutes, hours:minutes:seconds, days-hours or unlimited. Gates count too.',
    default: '',
    // Slurm reads 1:30 as a minute and a half, which whoever wrote it hardly meant.
    parse: matching(
      /^(\d{1,6}|\d{1,4}:[0-5]\d:[0-5]\d|\d{1,4}-\d{1,2}(:[0-5]\d){0,2}|unlimited)$/i,
      'minutes (90), hours:minutes:seconds (1:30:00), days-hours (2-12) or unlimited',
    ),
  },
} satisfies Record<string, Variable<string>>;

export const slurmVariables = {
  executor: { help: 'Where new jobs run: local, or slurm.', default: 'local', parse: asExecutor },
  ...resourceVariables,
  slurm_shared_folders: {
    help: "Folders, with colons between, that a node must share with this machine beside the logdir and football's.",
    default: '',
    parse: (text): string[] => text.split(':').filter(Boolean).map(asPath),
  },
} satisfies Record<string, Variable>;

export type Resources = Values<typeof resourceVariables>;
export type SlurmSettings = Values<typeof slurmVariables>;
