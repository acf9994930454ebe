import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const made = [];
const cleanUps = [];

/** A new folder that is removed when the test file has run. */
export function scratch() {
  made.push(realpathSync(mkdtempSync(join(tmpdir(), 'screener-test-'))));
  return made.at(-1);
}

/** Runs before the folders are removed, the latest first. */
export function beforeRemoval(cleanUp) {
  cleanUps.unshift(cleanUp);
}

afterAll(async () => {
  for (const cleanUp of cleanUps) await cleanUp();
  for (const folder of made) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});
