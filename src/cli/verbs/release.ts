import { asCount } from '../../config/variable';
import { readLocks } from '../../session/locks';
import type { GateMode } from '../../session/states';
import type { Database } from '../../store/database';
import type { Workspace } from '../../store/workspace';
import { lookUpSession, requireSession } from '../../supervisor/operations/find';
import { type HeldSession, heldSessions, release } from '../../supervisor/operations/release';
import { UsageError } from '../../system/errors';
import { logCommand, userName } from '../caller';
import { flagValue } from '../flag-value';
import { currentWorkspace } from '../looking';
import { say, warn } from '../output/print';
import type { ScreenerCall } from '../screener-variables';

const MODES: Readonly<Record<string, readonly GateMode[]>> = { continue: ['waiting'], wakeup: ['delayed'] };

export async function run(call: ScreenerCall): Promise<number> {
  const { verb, config } = call;
  const modes = MODES[verb] ?? ['waiting', 'delayed'];
  const workspace = await currentWorkspace(config);
  const { held, complete } = choose(workspace, call, modes);
  if (held.length === 0 && complete) say(`No session is ${modes.join(' or ')}.`);
  if (config.values.dry_run) for (const { id } of held) say(`Would release ${id}.`);
  else {
    logCommand(config);
    const locks = readLocks(workspace.logdir);
    if (held.some(({ id }) => locks.all || locks.ids.has(id)))
      warn('A lock is set: jobs that honour it return to their gates.');
    if (verb === 'auto' || config.values.auto_attach) {
      return (await (await import('./auto')).releaseAndAttach(workspace, config, held)) && complete ? 0 : 1;
    }
    for (const { id } of release(workspace, held, `by ${userName(config)}`)) say(`Released ${id}.`);
  }
  return complete ? 0 : 1;
}

/** `complete` is false when a named session is not at such a gate. */
function choose(
  workspace: Workspace,
  call: ScreenerCall,
  modes: readonly GateMode[],
): { held: HeldSession[]; complete: boolean } {
  const count = countOf(workspace.db, call);
  const held = modes.flatMap((mode) => heldSessions(workspace, mode).slice(0, count));
  if (count !== undefined || call.args.length === 0) return { held, complete: true };

  const named = [...new Set(call.args)].map((name) => requireSession(workspace.db, name));
  const absent = named.filter(({ id }) => !held.some((each) => each.id === id));
  for (const { id, state } of absent) {
    const has = modes.some((mode) => mode === state) ? `says that it is ${state}, but has no flagfile` : `is ${state}`;
    warn(`"${id}" ${has}, so there is nothing for "${call.verb}" to release.`);
  }
  return { held: named.flatMap(({ id }) => held.filter((each) => each.id === id)), complete: absent.length === 0 };
}

/** A mistyped id must never be taken for a count: that would open the gates of other customers. */
function countOf(db: Database, { args, flags }: ScreenerCall): number | undefined {
  const flag = flagValue(flags, 'count', asCount);
  if (flag !== undefined && args.length > 0)
    throw new UsageError('Give ids or --count, but not both. Nothing was released.');
  if (flag !== undefined) return flag;

  const [word = ''] = args;
  if (args.length !== 1 || !/^\d+$/.test(word) || lookUpSession(db, word)) return undefined;
  if (word.startsWith('0') || db.get("SELECT 1 FROM sessions WHERE id NOT GLOB '*[^0-9]*'")) {
    throw new UsageError(
      `"${word}" looks like an id, but no session has it. For a count say --count=${Number(word)}. Nothing was released.`,
    );
  }
  return Number(word);
}
