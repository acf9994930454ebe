import { closeSync, openSync } from 'node:fs';
import { connect } from 'node:net';
import { Channel, PROTOCOL_VERSION, type Reply, type Request } from './protocol';

export type HolderChannel = Channel<Reply, Request>;

export interface HolderConnection {
  channel: HolderChannel;
  /** How many terminals the holder can take. */
  capacity: number;
}

export function socketName(holderPid: number): string {
  return `holder-${holderPid}.sock`;
}

/** A socket's path holds 107 bytes and a logdir can be longer, so it is reached through its open folder. */
export function shortSocketPath(folderFd: number, holderPid: number): string {
  return `/proc/self/fd/${folderFd}/${socketName(holderPid)}`;
}

/** Connects and waits for the holder's greeting. */
export function connectToHolder(stateDir: string, holderPid: number, milliseconds: number): Promise<HolderConnection> {
  return new Promise((resolve, reject) => {
    const folder = openSync(stateDir, 'r');
    const socket = connect(shortSocketPath(folder, holderPid));
    closeSync(folder);
    const channel: HolderChannel = new Channel(socket);
    const timer = setTimeout(() => socket.destroy(new Error(`holder ${holderPid} does not answer`)), milliseconds);
    socket.on('error', reject).on('close', () => {
      clearTimeout(timer);
      reject(new Error(`holder ${holderPid} closed the connection`));
    });
    channel.onMessage = (message) => {
      if (message.op !== 'hello') return;
      clearTimeout(timer);
      if (message.protocol <= PROTOCOL_VERSION) resolve({ channel, capacity: message.capacity });
      else socket.destroy(new Error(`holder ${holderPid} belongs to a newer screener (protocol ${message.protocol})`));
    };
  });
}
