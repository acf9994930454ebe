import { srunOptions } from './placement';
import { ask, type Environment } from './tools';
import type { Resources } from './variables';

/** Why jobs could not be followed or ended from here, if so. */
export async function missingTool(env: Environment): Promise<string | undefined> {
  const answers = await Promise.all(['srun', 'squeue', 'scancel'].map((tool) => ask(tool, ['--version'], env)));
  return answers.find((answer) => answer.kind === 'failure')?.reason;
}

/** Why Slurm would not take such a job, if so. Nothing is submitted. */
export async function refusal(resources: Resources, env: Environment): Promise<string | undefined> {
  const answer = await ask('srun', ['--test-only', ...srunOptions(resources), 'true'], env);
  const reason = answer.kind === 'failure' ? answer.reason : await overTimeLimit(resources, env);
  if (reason === undefined) return undefined;
  const given = Object.entries(resources).flatMap(([name, text]) => (text ? [`${name}=${text}`] : []));
  return `Slurm takes no job${given.length > 0 ? ` with ${given.join(' ')}` : ''} (${reason})`;
}

/** Most sites accept a job that wants more time than its partition gives, and leave it pending for ever. */
async function overTimeLimit(
  { slurm_partition, slurm_time }: Resources,
  env: Environment,
): Promise<string | undefined> {
  if (slurm_time === '') return undefined;
  const answer = await ask('sinfo', ['--all', '--noheader', '--format=%P %l'], env);
  const partitions = (answer.kind === 'output' ? answer.text : '').split('\n').flatMap((line) => {
    const [, name = '', isDefault, limit = ''] = /^(\S+?)(\*)? (\S+)$/.exec(line.trim()) ?? [];
    const wanted = slurm_partition || env['SLURM_PARTITION'];
    return (wanted ? wanted.split(',').includes(name) : isDefault) ? [{ name, limit }] : [];
  });
  const [first] = partitions;
  const tooLong = first && partitions.every(({ limit }) => secondsOf(limit) < secondsOf(slurm_time));
  return tooLong ? `the partition ${first.name} allows at most ${first.limit}` : undefined;
}

/** A time in any of Slurm's forms. A word, such as "unlimited", is endless. */
export function secondsOf(time: string): number {
  const [, days, clock] = /^(?:(\d+)-)?([\d:]+)$/.exec(time) ?? [];
  if (clock === undefined) return Infinity;
  const parts = clock.split(':').map(Number);
  const [hours = 0, minutes = 0, seconds = 0] = days !== undefined || parts.length === 3 ? parts : [0, ...parts];
  return ((Number(days ?? 0) * 24 + hours) * 60 + minutes) * 60 + seconds;
}
