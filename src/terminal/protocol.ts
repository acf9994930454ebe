import type { Socket } from 'node:net';

/**
 * A holder outlives upgrades, so every later release must still speak each released version.
 * Both sides ignore messages and fields that they do not know.
 */
export const PROTOCOL_VERSION = 1;

export interface Size {
  columns: number;
  rows: number;
}

export interface TerminalInfo {
  key: string;
  /** The slave's path. */
  terminal: string;
  /** It was taken over from a holder that died, and is reached through its keeper. */
  relayed: boolean;
  viewers: number;
}

export type Request =
  /** From the supervisor: answer with `terminals`, and send every event from now on. */
  | { op: 'watch' }
  | { op: 'list' }
  | { op: 'open'; key: string; log: string }
  /** Takes over the terminal of a holder that died. `log` is `null` when the log is already complete. */
  | { op: 'adopt'; key: string; log: string | null; terminal: string }
  | { op: 'drain'; key: string }
  | { op: 'close'; key: string; farewell?: string }
  | ({ op: 'attach'; key: string; exclusive: boolean } & Size)
  | ({ op: 'resize' } & Size)
  | { op: 'peek'; key: string };

export type Reply =
  | { op: 'hello'; protocol: number; capacity: number }
  | { op: 'terminals'; terminals: TerminalInfo[] }
  | ({ op: 'opened' } & TerminalInfo)
  | { op: 'refused'; key: string; reason: string }
  /** No process has the terminal open any more. */
  | { op: 'hangup'; key: string }
  /** All output so far is in the log, and no more will be written to it. */
  | { op: 'drained'; key: string }
  /** Logs cannot be written, so their jobs are held up; `null` when they can again. */
  | { op: 'stalled'; reason: string | null }
  | { op: 'attached' }
  | { op: 'occupied' }
  | { op: 'unknown' }
  | { op: 'closed'; farewell: string }
  | { op: 'screen'; lines: string[] };

const MESSAGE = 1;
const BYTES = 2;
const HEADER_BYTES = 5;
const MAX_FRAME_BYTES = 16 * 1024 * 1024;

/** Frames on a socket: a type byte, a 32-bit length, then JSON or a terminal's bytes. */
export class Channel<Incoming, Outgoing> {
  onMessage: (message: Incoming) => void = () => {};
  onBytes: (bytes: Buffer) => void = () => {};
  private unread: Buffer = Buffer.alloc(0);

  constructor(readonly socket: Socket) {
    socket.on('data', (data) => this.receive(data));
    // 'close' follows every error, and that is where both sides act.
    socket.on('error', () => {});
  }

  send(message: Outgoing): void {
    this.write(MESSAGE, Buffer.from(JSON.stringify(message)));
  }

  sendBytes(bytes: Uint8Array): void {
    this.write(BYTES, bytes);
  }

  private write(type: number, payload: Uint8Array): void {
    if (!this.socket.writable) return;
    const frame = Buffer.allocUnsafe(HEADER_BYTES + payload.length);
    frame.writeUInt32BE(payload.length, frame.writeUInt8(type));
    frame.set(payload, HEADER_BYTES);
    // What is sent in one turn of the loop arrives together, and is acted on together.
    if (!this.socket.writableCorked) {
      this.socket.cork();
      process.nextTick(() => this.socket.uncork());
    }
    this.socket.write(frame);
  }

  private receive(data: Buffer): void {
    this.unread = this.unread.length > 0 ? Buffer.concat([this.unread, data]) : data;
    while (this.unread.length >= HEADER_BYTES && !this.socket.destroyed) {
      const type = this.unread[0];
      const end = HEADER_BYTES + this.unread.readUInt32BE(1);
      if (end > MAX_FRAME_BYTES) this.socket.destroy();
      if (this.unread.length < end) return;
      const payload = this.unread.subarray(HEADER_BYTES, end);
      this.unread = this.unread.subarray(end);
      if (type === BYTES) this.onBytes(payload);
      else if (type === MESSAGE) this.receiveMessage(payload);
    }
  }

  private receiveMessage(payload: Buffer): void {
    let message: unknown;
    try {
      message = JSON.parse(payload.toString());
    } catch {
      message = null;
    }
    if (typeof message === 'object' && message !== null) this.onMessage(message as Incoming);
    else this.socket.destroy();
  }
}
