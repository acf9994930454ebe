import { GOALS, isGoalVerb } from '../../migration/goal';
import { checkResource } from '../../migration/inspect';
import { inFrame } from '../../migration/tools';
import type { FootballTable } from '../../migration/variables';
import { UsageError, UserError } from '../../system/errors';
import { plainLine } from '../../system/text';
import type { Call } from '../program/verb';

export async function run({ config, args: [resource = '', target], flags }: Call<FootballTable>): Promise<number> {
  const verb = flags.for?.at(-1) ?? 'migrate';
  if (!isGoalVerb(verb))
    throw new UsageError(`--for must be one of ${Object.keys(GOALS).join(', ')}, but is "${verb}".`);
  const report = await inFrame(config, 'messages', (frame) => checkResource(frame, verb, resource, target));
  if (flags.json) {
    process.stdout.write(`${JSON.stringify(report, null, 2)}\n`);
    return report.exitCode;
  }
  if (report.error !== null) throw new UserError(report.error, report.exitCode);
  const state = report.result === 'ready' ? `ready for ${verb}` : `${verb} has nothing left to do`;
  const lines = [`${resource}: ${state} (${report.engine}, source ${report.source}, target ${report.target}).`];
  if (report.unsupported.length > 0) lines.push(`The engine cannot do: ${report.unsupported.join(', ')}.`);
  process.stdout.write(`${lines.map(plainLine).join('\n')}\n`);
  return 0;
}
