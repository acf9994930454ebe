import { errorMessage } from '../../system/errors';
import type { Role, Status } from '../engine';
import { totalBytes } from './batches';
import { writesSinceProof } from './guards';
import type { Mirror } from './mirror';
import { probe } from './probe';
import { showPaths, typeOf } from './stamp';
import type { Survey } from './survey';
import { together } from './together';
import type { Tree } from './tree';

type Look = { role: 'copy'; survey: Survey } | { role: Exclude<Role, 'copy'>; detail: string };

/** `lastPass` is when the latest finished pass began, in milliseconds. */
export async function mirrorStatus(mirror: Mirror, lastPass: number | undefined): Promise<Status> {
  const { ledger } = mirror;
  const [from, to] = await together([
    look(mirror, mirror.from, () => mirror.surveyFrom()),
    look(mirror, mirror.to, () => mirror.surveyTo()),
  ]);
  const age = lastPass === undefined ? null : Math.max(0, Math.round((Date.now() - lastPass) / 1000));
  const unknown = { from: from.role, to: to.role, lagBytes: null, lagSeconds: age };
  if (from.role !== 'copy') return { ...unknown, detail: from.detail };
  if (to.role !== 'copy') return { ...unknown, detail: to.detail };
  if (ledger.entries.size === 0) {
    const isEmpty = to.survey.count === 1;
    return { ...unknown, to: isEmpty ? 'absent' : 'unknown', detail: 'nothing has been copied' };
  }
  const written = ledger.origin === mirror.origin ? [] : writesSinceProof(to.survey, ledger);
  if (written.length > 0) {
    return { ...unknown, to: 'diverged', detail: `${showPaths(written)} changed in ${to.survey.label}` };
  }
  const behind = [...new Set([...from.survey.changes.keys(), ...to.survey.changes.keys(), ...ledger.unproven])];
  const items = behind.map((path) => ({ path, stamp: from.survey.stamp(path) }));
  const files = items.filter(({ stamp }) => typeOf(stamp) !== 'd');
  return {
    ...unknown,
    lagBytes: totalBytes(items),
    lagSeconds: behind.length === 0 ? 0 : age,
    detail: behind.length === 0 ? 'both are equal' : `${showPaths(files.map(({ path }) => path))} not copied yet`,
  };
}

async function look({ context }: Mirror, tree: Tree, takeSurvey: () => Promise<Survey>): Promise<Look> {
  let reached = false;
  try {
    const { kind } = await probe(tree);
    reached = true;
    if (kind === 'missing') return { role: 'absent', detail: `${tree.label} is missing` };
    return { role: 'copy', survey: await takeSurvey() };
  } catch (error) {
    context.signal.throwIfAborted();
    return { role: reached ? 'unknown' : 'unreachable', detail: errorMessage(error) };
  }
}
