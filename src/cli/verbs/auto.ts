import { flagfileIdentity } from '../../session/flagfiles';
import type { Workspace } from '../../store/workspace';
import { requireSession } from '../../supervisor/operations/find';
import { type HeldSession, release } from '../../supervisor/operations/release';
import { openTerminals } from '../../supervisor/operations/terminals';
import { UserError } from '../../system/errors';
import { attachIfPossible } from '../attaching';
import { userName } from '../caller';
import { say } from '../output/print';
import { sessionLine } from '../output/session-line';
import type { ScreenerConfig } from '../screener-variables';

/** Announces, releases and attaches to one session after the other. False when the operator stopped it. */
export async function releaseAndAttach(
  workspace: Workspace,
  config: ScreenerConfig,
  held: readonly HeldSession[],
): Promise<boolean> {
  const { auto_attach_grace: grace, force_attach } = config.values;
  if (held.length > 0 && (!process.stdin.isTTY || !process.stdout.isTTY)) {
    throw new UserError(
      'Attaching needs a terminal. "screener --auto_attach=0 up" releases without one. Nothing was released.',
    );
  }
  for (const { id, mode } of held) {
    const flagfile = flagfileIdentity(workspace.logdir, id, mode);
    if (flagfile === undefined) continue;
    if (!force_attach && (await openTerminals(workspace)).some((each) => each.id === id && each.viewers > 0)) {
      say(`Passing over ${id}: someone is attached.`);
      continue;
    }
    const announced = graceOver(grace);
    say(`Next: ${sessionLine(requireSession(workspace.db, id))}`);
    say(`It is released in ${grace} s. Ctrl-C leaves its gate shut; Ctrl-A d then goes on to the next.`);
    if (!(await announced)) {
      say(`Stopped. ${id} stays ${mode}.`);
      return false;
    }
    // Someone else may have released it, and its next gate is not the one that was announced.
    if (flagfileIdentity(workspace.logdir, id, mode) !== flagfile) {
      say(`Passing over ${id}: it has moved on meanwhile.`);
      continue;
    }
    if (release(workspace, [{ id, mode }], `by ${userName(config)}`).length > 0) await attachIfPossible(workspace, id);
  }
  return true;
}

/** False on Ctrl-C. */
function graceOver(seconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    const end = (over: boolean): void => {
      clearTimeout(timer);
      process.off('SIGINT', interrupted);
      resolve(over);
    };
    const interrupted = (): void => end(false);
    const timer = setTimeout(end, Math.min(seconds * 1000, 2 ** 31 - 1), true);
    process.on('SIGINT', interrupted);
  });
}
