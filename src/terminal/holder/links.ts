import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { Socket, type SocketConstructorOpts } from 'node:net';
import { ReadStream } from 'node:tty';
import type { Size } from '../protocol';
import { READ_BYTES } from './log-writer';
import { type Pty, resizePty } from './pty';

/** The way to one terminal: its master, or after a holder's death the FIFOs that its keeper relays. */
export interface Link {
  /** The slave's path. */
  terminal: string;
  outputFd: number;
  inputFd: number;
  /** Calls `onOutput` for what arrives on `outputFd`. */
  reader: Socket;
  resize(size: Size): void;
  /** Only a relay has this: output may still be on its way, so the end is marked by sending a text through. */
  sendThrough?(text: string): void;
  close(): void;
}

/** The bytes are valid only during the call. Returning false pauses the reader. */
export type OnOutput = (bytes: Buffer) => boolean;

/** All terminals read into this, so that a flood allocates nothing. */
export const readBuffer = Buffer.allocUnsafe(READ_BYTES);

function readerOptions(onOutput: OnOutput): SocketConstructorOpts {
  const callback = (count: number): boolean => onOutput(readBuffer.subarray(0, count));
  return { allowHalfOpen: true, onread: { buffer: readBuffer, callback } } as SocketConstructorOpts;
}

export function directLink({ master, pty }: Pty, onOutput: OnOutput): Link {
  const reader = new ReadStream(master, readerOptions(onOutput));
  return {
    terminal: pty,
    outputFd: master,
    inputFd: master,
    reader,
    resize: (size) => resizePty(master, size),
    close: () => reader.destroy(),
  };
}

export function relayLink(base: string, terminal: string, onOutput: OnOutput): Link {
  const flags = constants.O_RDWR | constants.O_NONBLOCK | constants.O_NOCTTY;
  const withSlave = (use: (fd: number) => void): void => {
    const fd = openSync(terminal, flags);
    try {
      use(fd);
    } finally {
      closeSync(fd);
    }
  };
  const inputFd = openSync(`${base}.in`, flags);
  let outputFd: number;
  try {
    outputFd = openSync(`${base}.out`, flags);
  } catch (error) {
    closeSync(inputFd);
    throw error;
  }
  const reader = new Socket({ ...readerOptions(onOutput), fd: outputFd, readable: true, writable: false });
  return {
    terminal,
    outputFd,
    inputFd,
    reader,
    resize: (size) => withSlave((fd) => resizePty(fd, size)),
    sendThrough: (text) => withSlave((fd) => writeSync(fd, text)),
    close: () => {
      reader.destroy();
      closeSync(inputFd);
    },
  };
}
