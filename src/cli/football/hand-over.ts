import { spawnSync } from 'node:child_process';
import { EXIT } from '../../migration/exits';
import type { FootballConfig } from '../../migration/variables';
import { idForResource, idProblem } from '../../session/id';
import { UsageError, UserError } from '../../system/errors';
import { builtFile } from '../../system/install';

/** Starts this very command in a screener session that is named after the resource. */
export function handOver(config: FootballConfig, resource: string): number {
  const id = idForResource(resource);
  const problem = idProblem(id);
  if (problem) throw new UsageError(`The resource ${JSON.stringify(resource)} cannot name a session: it ${problem}.`);
  const words = process.argv.slice(2);
  const optionsEnd = words.includes('--') ? words.indexOf('--') : words.length;
  const kept = words.filter((word, index) => index >= optionsEnd || !/^--screener(=|$)/.test(word));
  const logdir =
    config.origins.screener_logdir === 'default' ? [] : [`--screener_logdir=${config.values.screener_logdir}`];
  const football = [process.execPath, builtFile('cli/football.js'), ...kept];
  const { status, error } = spawnSync(
    process.execPath,
    [builtFile('cli/screener.js'), ...logdir, 'start', id, '--', ...football],
    { stdio: 'inherit' },
  );
  if (error) throw new UserError(`screener cannot be started: ${error.message}`);
  return status ?? EXIT.interrupted;
}
