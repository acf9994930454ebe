import { createServer } from 'node:net';
import { errorCode } from '../../system/errors';

export interface Claim {
  readonly number: number;
  release(): void;
}

/**
 * Claims the lowest free number below `count` among all processes of this machine.
 * A claim is an abstract socket, so the kernel gives it up when its holder dies.
 */
export async function claimOneOf(name: string, count: number): Promise<Claim | undefined> {
  for (let number = 0; number < count; number++) {
    const server = createServer((socket) => socket.destroy()).unref();
    const isOurs = await new Promise<boolean>((resolve, reject) => {
      server.once('error', (error) => (errorCode(error) === 'EADDRINUSE' ? resolve(false) : reject(error)));
      server.listen(`\0football-ssh-${name}-${number}`, () => resolve(true));
    });
    if (isOurs) return { number, release: () => void server.close() };
  }
  return undefined;
}
