import { createHash } from 'node:crypto';
import { realpathSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { basename, dirname, join } from 'node:path';
import { errorCode } from '../system/errors';
import { isLockedElsewhere, lockAmongMachines } from '../system/shared-lock';

/** Takes a name for the life of this process; false when another has it, here or on a Slurm node. */
export async function takeName(logdir: string, name: string): Promise<boolean> {
  return (await takeHere(logdir, name)) && lockAmongMachines(logdir, digestOf(name));
}

export async function isNameTaken(logdir: string, name: string): Promise<boolean> {
  return (await isTakenHere(logdir, name)) || isLockedElsewhere(logdir, digestOf(name));
}

/** The lock is an abstract socket, which the kernel frees at any death, so there is never a stale one. */
function takeHere(logdir: string, name: string): Promise<boolean> {
  return new Promise((resolve, reject) => {
    createServer((client) => client.destroy())
      .on('error', (error) => (errorCode(error) === 'EADDRINUSE' ? resolve(false) : reject(error)))
      .listen(addressOf(logdir, name), () => resolve(true))
      .unref();
  });
}

function isTakenHere(logdir: string, name: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(addressOf(logdir, name), () => {
      socket.destroy();
      resolve(true);
    }).on('error', (error) => resolve(errorCode(error) !== 'ECONNREFUSED'));
  });
}

function addressOf(logdir: string, name: string): string {
  const digest = digestOf(`${canonical(logdir)}\0${name}`);
  // At the full length, because Node versions differ in how they pad a shorter address.
  return `\0football-${digest}`.slice(0, 108);
}

function digestOf(text: string): string {
  return createHash('sha512').update(text).digest('hex');
}

/** The real path, also of a folder that is yet to be made. */
function canonical(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return join(canonical(dirname(path)), basename(path));
  }
}
