import type { Role, Status, Way } from '../engines/engine';
import { UserError } from '../system/errors';
import { copyOn, type Job } from './job';
import { step } from './step';

export async function askStatus(job: Job, way: Way): Promise<Status> {
  const status = await step(job, 'status', () => job.engine.status(way));
  const { from = 'unknown', to = 'unknown', lagBytes = null, lagSeconds = null, detail = '' } = status ?? {};
  return { from, to, lagBytes, lagSeconds, detail };
}

export function isWritable(role: Role): boolean {
  return role === 'primary' || role === 'copy';
}

export function isGone(role: Role): boolean {
  return role === 'unreachable' || role === 'absent';
}

/** Throws unless the engine reports `way.to` as the one side to write to. */
export async function proveSwitched(job: Job, way: Way): Promise<Status> {
  const status = await askStatus(job, way);
  const { from, to, detail } = status;
  const said = detail && ` (${detail})`;
  if (!isWritable(to)) throw new UserError(`${copyOn(job, way.to)} should be the primary, but is ${to}${said}.`);
  if (from === 'primary' && !job.journal.entry.diverged) {
    throw new UserError(`${copyOn(job, way.to)} should be the only primary, but ${way.from.name} is one too${said}.`);
  }
  return status;
}
