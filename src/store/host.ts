import { UserError } from '../system/errors';
import { bootId } from '../system/processes';
import { hasOpenAttempts } from './attempts';
import { readMeta, writeMeta } from './meta';
import type { Workspace } from './workspace';

/**
 * The other machine that has live or queued sessions in this logdir, if any. Its processes cannot be
 * seen from here, so supervising them would call them all lost.
 */
export function foreignHost({ db, host }: Workspace): string | undefined {
  const owner = readMeta(db, 'host');
  if (owner === undefined || owner === host || readMeta(db, 'boot') === bootId()) return undefined;
  return hasOpenAttempts(db) || db.get("SELECT 1 FROM sessions WHERE state = 'queued'") ? owner : undefined;
}

export function refuseForeignHost(workspace: Workspace): void {
  const owner = foreignHost(workspace);
  if (owner === undefined) return;
  throw new UserError(
    `The sessions of ${workspace.logdir} are on the machine "${owner}"; do this there. ` +
      `If that machine is gone for good, "screener --screener_host=${owner} cron" here ends them as lost.`,
  );
}

/** Inside a `write`. */
export function claimHost(workspace: Workspace): void {
  refuseForeignHost(workspace);
  writeMeta(workspace.db, 'host', workspace.host);
  writeMeta(workspace.db, 'boot', bootId());
}
