import { setTimeout as pause } from 'node:timers/promises';

/** Waits until `probe` gives something truthy, and returns it. A probe that throws is tried again. */
export async function until(probe, what = String(probe), seconds = 60) {
  const deadline = Date.now() + seconds * 1000;
  let failure;
  for (let wait = 5; Date.now() < deadline; wait = Math.min(wait * 1.5, 200)) {
    try {
      const value = await probe();
      if (value) return value;
    } catch (error) {
      failure = error;
    }
    await pause(wait);
  }
  throw new Error(`Gave up waiting for ${typeof what === 'function' ? await what() : what}`, { cause: failure });
}
