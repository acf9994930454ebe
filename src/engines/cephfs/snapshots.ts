import { randomBytes } from 'node:crypto';
import { mkdir, readdir, rmdir } from 'node:fs/promises';
import { errorCode, errorMessage, UserError } from '../../system/errors';

const OURS = /^football-[0-9a-f]{12}$/;

export function newSnapshotName(): string {
  return `football-${randomBytes(6).toString('hex')}`;
}

export async function takeSnapshot(folder: string, name: string): Promise<void> {
  await mkdir(`${folder}/.snap/${name}`).catch((error: unknown) => {
    throw new UserError(`No snapshot of ${folder} can be made; the mount's user needs "rwps": ${errorMessage(error)}`);
  });
}

/** The folder's own snapshots. Those of its ancestors start with `_`. The mirror makes one when it is complete. */
export async function listSnapshots(folder: string): Promise<string[]> {
  try {
    return (await readdir(`${folder}/.snap`)).filter((name) => !name.startsWith('_'));
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return [];
    throw error;
  }
}

export async function dropSnapshots(folder: string, keep?: string): Promise<void> {
  for (const name of await listSnapshots(folder)) {
    if (OURS.test(name) && name !== keep) await rmdir(`${folder}/.snap/${name}`);
  }
}
