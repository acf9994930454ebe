import { closeSync, constants, openSync, readSync, statSync } from 'node:fs';

/** 0 for a file that is not there. */
export function sizeOf(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

/** At most `length` bytes from `start` on. It never blocks, not even on a FIFO. */
export function readRange(path: string, start: number, length: number): Buffer {
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(fd, bytes, 0, length, start));
  } finally {
    closeSync(fd);
  }
}

export function readTail(path: string, length: number): Buffer {
  return readRange(path, Math.max(0, sizeOf(path) - length), length);
}

/** A file in pieces, through one descriptor, so that it may be moved meanwhile. */
export function* chunksOf(path: string): Generator<Buffer> {
  const fd = openSync(path, 'r');
  try {
    yield* chunksFrom(fd);
  } finally {
    closeSync(fd);
  }
}

/** The rest of an open file, up to its present end. */
export function* chunksFrom(fd: number): Generator<Buffer> {
  for (;;) {
    const bytes = Buffer.allocUnsafe(128 * 1024);
    const count = readSync(fd, bytes);
    if (count === 0) return;
    yield bytes.subarray(0, count);
  }
}
