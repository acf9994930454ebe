import { closeSync, fchmodSync, openSync, readFileSync } from 'node:fs';
import { errorCode } from '../../system/errors';
import type { Size } from '../protocol';

export interface Pty {
  master: number;
  slave: number;
  /** The slave's path. */
  pty: string;
}

/** node-pty's `open` would read from the slave and steal the job's input, so we use the two calls beneath it. */
const { native } = require('node-pty') as {
  native: {
    open(columns: number, rows: number): Pty;
    resize(fd: number, columns: number, rows: number, width: number, height: number): void;
  };
};

export function openPty({ columns, rows }: Size): Pty {
  let pty: Pty;
  try {
    pty = native.open(columns, rows);
  } catch {
    throw new Error(whyNoPty());
  }
  // Group "tty" may write to a new terminal, and so may anyone through write(1).
  fchmodSync(pty.slave, 0o600);
  return pty;
}

export function resizePty(fd: number, { columns, rows }: Size): void {
  native.resize(fd, columns, rows, 0, 0);
}

/** node-pty gives no errno, so we try again to learn it. */
function whyNoPty(): string {
  try {
    closeSync(openSync('/dev/ptmx', 'r+'));
  } catch (error) {
    if (errorCode(error) !== 'EMFILE' && errorCode(error) !== 'ENFILE') {
      const limit = readFileSync('/proc/sys/kernel/pty/max', 'utf8').trim();
      return `no terminal (PTY) is left: raise kernel.pty.max (now ${limit}) or the "max" option of /dev/pts`;
    }
  }
  return 'no file handle is left: raise "ulimit -n" or fs.file-max';
}
