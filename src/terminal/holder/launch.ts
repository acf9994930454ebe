import { spawn } from 'node:child_process';
import { closeSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorMessage } from '../../system/errors';
import type { Pty } from './pty';

const KEEPER = join(__dirname, '../keeper.sh');
/** As a text, because bash would keep a script file on a descriptor that a leaked master may have. */
const LAUNCHER = readFileSync(join(__dirname, '../launcher.sh'), 'utf8').replace(/^\s*#.*\n/gm, '');

export interface Launch {
  key: string;
  pty: Pty;
}

/** Starts a keeper on each terminal. One that does not come up shows as a hang-up of its terminal. */
export function launchKeepers(spool: string, launches: readonly Launch[], done: (failure?: string) => void): void {
  const words = launches.flatMap(({ key, pty }) => [key, pty.pty]);
  try {
    spawn('bash', ['--norc', '-c', LAUNCHER, 'launcher', KEEPER, spool, process.execPath, ...words], {
      stdio: ['ignore', 'ignore', 'ignore', ...launches.flatMap(({ pty }) => [pty.master, pty.slave])],
      env: { PATH: `${process.env.PATH ?? ''}:/usr/bin:/bin`, LC_ALL: 'C' },
    })
      .on('error', (error) => done(error.message))
      .on('exit', () => done());
  } catch (error) {
    done(errorMessage(error));
  }
  for (const { pty } of launches) closeSync(pty.slave);
}
