import { idForResource, idProblem } from '../../session/id';
import { openWorkspace } from '../../store/workspace';
import { lookUpSession } from '../../supervisor/operations/find';
import { setLock } from '../../supervisor/operations/lock';
import { UsageError } from '../../system/errors';
import { logCommand, userName } from '../caller';
import { say, warn } from '../output/print';
import type { ScreenerCall } from '../screener-variables';

export function run({ verb, args: [name], config }: ScreenerCall): number {
  const problem = name === undefined ? undefined : idProblem(idForResource(name));
  if (problem) throw new UsageError(`The id ${JSON.stringify(name)} ${problem}.`);
  if (config.values.dry_run) {
    say(`Would ${verb} ${name ?? 'all sessions'}.`);
    return 0;
  }
  const workspace = openWorkspace(config.values);
  const session = name === undefined ? undefined : lookUpSession(workspace.db, name);
  const id = session?.id ?? (name === undefined ? undefined : idForResource(name));
  logCommand(config);
  const changed = setLock(workspace, userName(config), verb === 'lock', id);
  say(`${verb === 'lock' ? 'Locked' : 'Unlocked'}${changed ? '' : ' already'}: ${id ?? 'all sessions'}.`);
  if (verb === 'lock' && id !== undefined && !session) warn(`There is no session "${id}" yet.`);
  return 0;
}
