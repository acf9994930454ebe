import { setImmediate as nextTurn } from 'node:timers/promises';
import { errorCode, errorMessage, UserError } from '../../system/errors';
import type { TreePath } from './stamp';

/** A path as the file functions take it. */
export function onDisk(root: string, path: TreePath): string | Buffer {
  const tail = path.slice(1) || '/';
  return /[\x80-\xff]/.test(tail) ? Buffer.concat([Buffer.from(root), Buffer.from(tail, 'latin1')]) : root + tail;
}

/** `undefined` when a live writer has removed the entry, or put something of another type in its place. */
export function unlessVanished<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ELOOP', 'ENXIO'].includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}

/** Synchronous file calls are several times faster than the others. Await this between them to stay stoppable. */
export function breather(signal: AbortSignal): () => Promise<void> | undefined {
  let last = performance.now();
  const breathe = async (): Promise<void> => {
    await nextTurn();
    signal.throwIfAborted();
    last = performance.now();
  };
  return () => (performance.now() - last > 20 ? breathe() : undefined);
}

/** A full disk or a missing right is for the user to mend, so it gets a line and no stack. */
export async function explainingFileErrors<T>(what: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!/^E[A-Z]+$/.test(errorCode(error) ?? '')) throw error;
    throw new UserError(`${what} failed: ${errorMessage(error)}`);
  }
}
