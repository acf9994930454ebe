import type { Channel, Reply, Request, Size } from '../protocol';
import type { Screen } from './screen';

export type ClientChannel = Channel<Request, Reply>;

const MAX_BACKLOG_BYTES = 512 * 1024;
const MAX_SIDE = 1000;
/** Ends a half-sent sequence, and leaves a blank normal screen. */
const START_AFRESH = '\x18\x1b[?1049l\x1b[r\x1b[0m\x1b[H\x1b[2J';

/** A terminal that reports no size gets the usual one. */
export function usableSize({ columns, rows }: Size): Size {
  const clamp = (side: number, usual: number): number => (side >= 2 ? Math.min(Math.floor(side), MAX_SIDE) : usual);
  return { columns: clamp(columns, 80), rows: clamp(rows, 24) };
}

/** One attached client. One that falls behind misses output, and gets the whole screen when it reads again. */
export class Viewer {
  private state: { kind: 'live' } | { kind: 'behind' } | { kind: 'painting'; since: Buffer[]; bytes: number } = {
    kind: 'behind',
  };
  private farewell: string | undefined;

  constructor(
    private readonly channel: ClientChannel,
    private readonly screen: Screen,
    public size: Size,
  ) {
    channel.socket.on('drain', () => {
      if (this.state.kind === 'behind') void this.paint(START_AFRESH);
    });
  }

  async paint(prefix = ''): Promise<void> {
    const painting = { kind: 'painting' as const, since: [] as Buffer[], bytes: 0 };
    this.state = painting;
    const { paint } = await this.screen.render();
    this.channel.sendBytes(Buffer.concat([Buffer.from(prefix + paint), ...painting.since]));
    // Past the bound `since` has a gap. It is also far above the socket's buffer, so a 'drain' will follow.
    this.state = { kind: painting.bytes > MAX_BACKLOG_BYTES ? 'behind' : 'live' };
    if (this.farewell !== undefined) this.close(this.farewell);
  }

  show(output: Buffer): void {
    if (this.state.kind === 'painting') {
      if (this.state.bytes <= MAX_BACKLOG_BYTES) this.state.since.push(Buffer.from(output));
      this.state.bytes += output.length;
    } else if (this.state.kind === 'live') {
      if (this.channel.socket.writableLength > MAX_BACKLOG_BYTES) this.state = { kind: 'behind' };
      else this.channel.sendBytes(output);
    }
  }

  close(farewell: string): void {
    this.farewell = farewell;
    if (this.state.kind === 'painting') return;
    this.channel.send({ op: 'closed', farewell });
    this.channel.socket.end();
  }
}
