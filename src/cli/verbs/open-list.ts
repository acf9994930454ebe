import { realpathSync } from 'node:fs';
import type { VariableTable } from '../../config/variable';
import { lineError } from '../../joblist/cells';
import { type Condition, parseConditions } from '../../joblist/conditions';
import { type JobList, readJobList } from '../../joblist/job-list';
import type { joblistVariables } from '../../joblist/variables';
import type { slurmVariables } from '../../slurm/variables';
import { UsageError } from '../../system/errors';
import { findCommand } from '../../system/find-command';
import { builtFile } from '../../system/install';
import { say } from '../output/print';
import type { Call } from '../program/verb';

/** Reads and checks the list and the conditions of a verb with `listOptions`, and prints the list's notes. */
export async function openList({
  args: [path = ''],
  flags,
  claimed,
  config: { values },
}: Call<typeof joblistVariables & typeof slurmVariables>): Promise<{ list: JobList; conditions: Condition[] }> {
  try {
    const football = { words: footballWords(), variables: footballVariables };
    const list = await readJobList(path, { values, template: flags['command']?.at(-1), football });
    const conditions = parseConditions(claimed, list.header);
    if (values.executor === 'slurm') {
      const { placeOnSlurm } = await import('../placing');
      list.jobs = await placeOnSlurm(list.jobs, values, ({ line }, text) => lineError(list.header.file, line, text));
    }
    for (const note of list.notes) say(note);
    return { list, conditions };
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${error.message} Nothing was started.`) : error;
  }
}

function footballVariables(): VariableTable {
  return (require('../../migration/variables') as typeof import('../../migration/variables')).footballVariables;
}

/** The shortest way for a job to start the football of this very installation. */
function footballWords(): string[] {
  const ours = builtFile('cli/football.js');
  if (!findCommand('node')) return [process.execPath, ours];
  const found = findCommand('football');
  return [found && realpathSync(found) === ours ? 'football' : ours];
}
