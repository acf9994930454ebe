import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { journalPath, readEntry, resourceFolder } from '../../migration/journal';
import { takeResource } from '../../migration/perform';
import { STAGES, serviceAt } from '../../migration/stage';
import { inFrame } from '../../migration/tools';
import type { FootballTable } from '../../migration/variables';
import { UserError } from '../../system/errors';
import type { Call } from '../program/verb';

export function run({ config, args: [resource = ''] }: Call<FootballTable>): Promise<number> {
  const { football_logdir, force, dry_run } = config.values;
  return inFrame(config, 'messages', async (frame) => {
    const folder = resourceFolder(football_logdir, resource);
    await takeResource(frame, resource);
    const entry = readEntry(folder);
    if (!entry) throw new UserError(`There is no journal of "${resource}" in ${football_logdir}.`);
    if (serviceAt(entry.stage) === 'down' && !force) {
      throw new UserError(
        `${resource} is in the middle of a cut-over (${STAGES[entry.stage].text}), and the journal knows which side has the newest data. If you have ended it by hand, add --force.`,
      );
    }
    const aside = join(folder, `journal-${entry.serial}.json`);
    if (!dry_run) renameSync(journalPath(folder), aside);
    frame.output.say(`The journal ${dry_run ? 'would be' : 'is'} set aside as ${aside}. No data was touched.`);
    return 0;
  });
}
