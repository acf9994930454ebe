import { OwnTerminal } from './own-terminal';
import type { Reply, Size } from './protocol';
import type { HolderChannel } from './sockets';

const CTRL_A = 1;
const CTRL_D = 4;
const MAX_UNSENT_BYTES = 1024 * 1024;

export type AttachEnd = { kind: 'detached' } | { kind: 'closed'; farewell: string } | { kind: 'unreachable' };

/** Connects to the holder of the terminal and asks to attach; `undefined` when the terminal is gone. */
export type Connect = (size: Size, again: boolean) => Promise<Attachment | undefined>;

export interface Attachment {
  channel: HolderChannel;
  /** What came after `attached`, before anyone listened. */
  early: (Buffer | Reply)[];
}

/** Picks Ctrl-A d and Ctrl-A a out of the keys. Ctrl-A with any other key goes to the job as typed. */
export class DetachKeys {
  private afterPrefix = false;

  filter(typed: Buffer): { keys: Buffer; detach: boolean } {
    const keys: number[] = [];
    for (const byte of typed) {
      const { afterPrefix } = this;
      this.afterPrefix = !afterPrefix && byte === CTRL_A;
      if (!afterPrefix) {
        if (byte !== CTRL_A) keys.push(byte);
      } else if (byte === 0x64 || byte === CTRL_D) return { keys: Buffer.from(keys), detach: true };
      else keys.push(...(byte === 0x61 ? [CTRL_A] : [CTRL_A, byte]));
    }
    return { keys: Buffer.from(keys), detach: false };
  }
}

function ownSize(): Size {
  return { columns: process.stdout.columns, rows: process.stdout.rows };
}

/** Joins this terminal to a session's until the user detaches or it closes. It sits out a holder's death. */
export async function attachTerminal(connect: Connect): Promise<AttachEnd> {
  let attachment = await connect(ownSize(), false);
  if (!attachment) return { kind: 'unreachable' };

  const terminal = new OwnTerminal();
  const detachKeys = new DetachKeys();
  let detach = (): void => {};
  const detached = new Promise<AttachEnd>((resolve) => {
    detach = () => resolve({ kind: 'detached' });
  });
  const onKeys = (typed: Buffer): void => {
    const filtered = detachKeys.filter(typed);
    const channel = attachment?.channel;
    if (channel && filtered.keys.length > 0 && channel.socket.writableLength < MAX_UNSENT_BYTES) {
      channel.sendBytes(filtered.keys);
    }
    if (filtered.detach) detach();
  };
  const onResize = (): void => attachment?.channel.send({ op: 'resize', ...ownSize() });
  process.stdin.on('data', onKeys).on('end', detach).on('error', detach).resume();
  process.stdout.on('resize', onResize);
  try {
    while (attachment) {
      terminal.clear();
      const end = await Promise.race([detached, showOutput(attachment, terminal)]);
      if (end.kind !== 'unreachable') return end;
      attachment = await connect(ownSize(), true);
    }
    return { kind: 'unreachable' };
  } finally {
    process.stdin.off('data', onKeys).off('end', detach).off('error', detach).pause();
    process.stdout.off('resize', onResize);
    if (attachment) hangUp(attachment.channel);
    terminal.restore();
  }
}

function showOutput({ channel, early }: Attachment, terminal: OwnTerminal): Promise<AttachEnd> {
  return new Promise((resolve) => {
    channel.onBytes = (bytes) => terminal.show(bytes);
    channel.onMessage = (message) => {
      if (message.op === 'closed') resolve({ kind: 'closed', farewell: message.farewell });
    };
    for (const item of early) {
      if (Buffer.isBuffer(item)) channel.onBytes(item);
      else channel.onMessage(item);
    }
    if (channel.socket.destroyed) resolve({ kind: 'unreachable' });
    channel.socket.on('close', () => resolve({ kind: 'unreachable' }));
  });
}

/** The last keys still go out, but nothing more is shown, and a holder that hangs does not keep us. */
function hangUp(channel: HolderChannel): void {
  channel.onBytes = () => {};
  channel.socket.end(() => channel.socket.destroy());
  setTimeout(() => channel.socket.destroy(), 500).unref();
}
