import { setTimeout as pause } from 'node:timers/promises';

export function throttle(bytesPerSecond: number, signal: AbortSignal): (bytes: number) => Promise<void> {
  let due = performance.now();
  return async (bytes) => {
    // Time lost elsewhere is made up for, but by no more than a short burst.
    due = Math.max(due, performance.now() - 250) + (bytes / bytesPerSecond) * 1000;
    await pause(Math.max(0, due - performance.now()));
    signal.throwIfAborted();
  };
}
