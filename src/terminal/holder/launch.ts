import { spawn } from 'node:child_process';
import { closeSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorMessage } from '../../system/errors';
import { findCommand } from '../../system/find-command';
import type { Pty } from './pty';

const KEEPER = join(__dirname, '../keeper.sh');
const PERL_KEEPER = join(__dirname, '../keeper.pl');
/** As a text, because bash would keep a script file on a descriptor that a leaked master may have. */
const LAUNCHER = readFileSync(join(__dirname, '../launcher.sh'), 'utf8').replace(/^\s*#.*\n/gm, '');

/** The system calls setsid and gettimeofday, which perl makes by number. */
const SYSTEM_CALLS: Readonly<Record<string, readonly string[]>> = { x64: ['112', '96'], arm64: ['157', '169'] };
const PATH = `${process.env.PATH ?? ''}:/usr/bin:/bin`;

let perl = process.arch in SYSTEM_CALLS ? findCommand('perl', PATH) : undefined;

function launcher(spool: string): string[] {
  const bash = findCommand('bash', PATH) ?? 'bash';
  if (perl) return [perl, PERL_KEEPER, spool, bash, ...(SYSTEM_CALLS[process.arch] ?? [])];
  return [bash, '--norc', '-c', LAUNCHER, 'launcher', KEEPER, spool, process.execPath];
}

export interface Launch {
  key: string;
  pty: Pty;
}

/** Starts a keeper on each terminal. One that does not come up shows as a hang-up of its terminal. */
export function launchKeepers(spool: string, launches: readonly Launch[], done: (failure?: string) => void): void {
  const [command = '', ...words] = [...launcher(spool), ...launches.flatMap(({ key, pty }) => [key, pty.pty])];
  const finish = (failure?: string): void => {
    for (const { pty } of launches) closeSync(pty.slave);
    done(failure);
  };
  try {
    spawn(command, words, {
      stdio: ['ignore', 'ignore', 'ignore', ...launches.map(({ pty }) => pty.master)],
      // Without SHELL each bash would look its user up.
      env: { PATH, LC_ALL: 'C', SHELL: '/bin/bash' },
    })
      .on('error', (error) => finish(error.message))
      .on('exit', (status) => {
        // This perl or this kernel will not do. The supervisor asks again for what was not launched.
        if (status) perl = undefined;
        finish();
      });
  } catch (error) {
    finish(errorMessage(error));
  }
}
