import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../../support/scratch';

/** A directory for the conformance suite. Its records go to a log and to files of their own, in turn. */
export function directorySubject({ hosts = ['', ''], env = {} } = {}) {
  const home = scratch();
  const folder = (side) => join(home, `${side}'s data`);
  const records = (side) => join(folder(side), 'records');
  mkdirSync(records('source'), { recursive: true });
  let count = 0;
  return {
    resource: 'web/1',
    source: hosts[0] + folder('source'),
    target: hosts[1] + folder('target'),
    env,
    async write(side, record) {
      if (count++ % 2 === 0) appendFileSync(join(records(side), 'log'), `${record}\n`);
      else writeFileSync(join(records(side), record), `${record}\n`);
    },
    read: async (side) =>
      readdirSync(records(side)).flatMap((name) => readFileSync(join(records(side), name), 'utf8').split('\n')),
    exists: async (side) => existsSync(folder(side)),
    fingerprint: async () =>
      readdirSync(home, { recursive: true }).map((path) => `${path} ${statSync(join(home, path)).ctimeMs}`),
  };
}
