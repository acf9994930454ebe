import { errorMessage } from '../../system/errors';
import type { Role, Status } from '../engine';
import { totalBytes } from './batches';
import { writesSinceProof } from './guards';
import type { Mirror } from './mirror';
import { probe } from './probe';
import { showPaths, typeOf } from './stamp';
import { together } from './together';
import type { Tree } from './tree';

/** Which sides are there, without listing them. */
export async function mirrorRoles(mirror: Mirror): Promise<Status> {
  const [from, to] = await together([look(mirror, mirror.from), look(mirror, mirror.to)]);
  const detail = [from.detail, to.detail].filter(Boolean).join('; ');
  return { from: from.role, to: to.role, lagBytes: null, lagSeconds: null, detail };
}

/** `copiedUpTo` is when the latest finished pass began, in milliseconds. */
export async function mirrorStatus(mirror: Mirror, copiedUpTo: number | undefined): Promise<Status> {
  const { ledger } = mirror;
  const roles = await mirrorRoles(mirror);
  const age = copiedUpTo === undefined ? null : Math.max(0, Math.round((Date.now() - copiedUpTo) / 1000));
  if (roles.from !== 'copy' || roles.to !== 'copy') return { ...roles, lagSeconds: roles.to === 'copy' ? age : null };
  const { from, to } = await mirror.survey();
  if (ledger.entries.size === 0) {
    return { ...roles, to: to.count === 1 ? 'absent' : 'unknown', detail: 'nothing has been copied' };
  }
  const written = ledger.origin === mirror.origin ? [] : writesSinceProof(to, ledger);
  if (written.length > 0) return { ...roles, to: 'diverged', detail: `${showPaths(written)} changed in ${to.label}` };
  const behind = [...new Set([...from.changes.keys(), ...to.changes.keys(), ...ledger.unproven])];
  if (behind.length === 0) return { ...roles, lagBytes: 0, lagSeconds: 0, detail: 'both are equal' };
  const files = behind.filter((path) => typeOf(from.stamp(path)) !== 'd');
  return {
    ...roles,
    lagBytes: totalBytes(files.map((path) => ({ path, stamp: from.stamp(path) }))),
    lagSeconds: age,
    detail: `${showPaths(files.length > 0 ? files : behind)} not copied to ${to.label}`,
  };
}

async function look({ context, ledger }: Mirror, tree: Tree): Promise<{ role: Role; detail: string }> {
  try {
    const { kind } = await probe(tree);
    if (kind === 'missing') return { role: 'absent', detail: `${tree.label} is missing` };
    if (kind === 'other') return { role: 'unknown', detail: `${tree.label} is no directory` };
    // What a disk that is not mounted leaves behind.
    if (kind === 'empty' && ledger.entries.size > 1) return { role: 'absent', detail: `${tree.label} is empty` };
    return { role: 'copy', detail: '' };
  } catch (error) {
    context.signal.throwIfAborted();
    return { role: 'unreachable', detail: errorMessage(error) };
  }
}
