import { appendFileSync, existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './commands';
import type { Subject } from './conformance';
import { scratch } from './scratch';

/** The example plugin, the cheapest engine there is. */
export const fileEngine = join(root, 'examples/engine-plugin/football-file.js');

export function fileSubject(resource = 'disk.img'): Subject {
  const home = scratch();
  const file = (side) => join(home, side, resource);
  for (const side of ['source', 'target']) mkdirSync(join(home, side));
  return {
    resource,
    source: join(home, 'source'),
    target: join(home, 'target'),
    write: async (side, record) => appendFileSync(file(side), `${record}\n`),
    read: async (side) => readFileSync(file(side), 'utf8').split('\n'),
    exists: async (side) => existsSync(file(side)),
    fingerprint: async () =>
      ['source', 'target'].map((side) => statSync(file(side), { throwIfNoEntry: false })?.ctimeMs),
  };
}
