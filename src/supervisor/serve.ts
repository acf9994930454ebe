import type { Workspace } from '../store/workspace';
import { type Departure, Supervisor } from './supervisor';

/** Supervises a logdir in this process until there is a reason to leave. `undefined` when another already does. */
export async function serve(
  workspace: Workspace,
  resident: boolean,
  started?: () => void,
): Promise<Departure | undefined> {
  let supervisor: Supervisor | undefined;
  const wake = (): void => supervisor?.wake(0);
  const stop = (): void => supervisor?.leave('stopped');
  // Before the claim, because commands signal whoever is on record.
  process.on('SIGUSR2', wake).on('SIGHUP', wake).on('SIGTERM', stop).on('SIGINT', stop);
  // Its own log may be on the full disk too.
  process.stderr.on('error', () => {});
  try {
    supervisor = Supervisor.claim(workspace, resident);
    if (supervisor) started?.();
    return await supervisor?.departure;
  } finally {
    process.off('SIGTERM', stop).off('SIGINT', stop);
  }
}
