import type { Reply, Request, TerminalInfo } from '../terminal/protocol';
import type { HolderLink, HolderPool } from './holder-pool';

const RETRY_MILLISECONDS = 1000;

type Standing =
  | { kind: 'none'; retryAt: number }
  | { kind: 'asked'; holder: HolderLink; since: number }
  | {
      kind: 'held';
      holder: HolderLink;
      info: TerminalInfo;
      since: number;
      adopted: boolean;
      log: 'open' | 'draining' | 'complete';
    };

/** Which holder has one attempt's terminal, and the conversation with it. */
export class TerminalClaim {
  hungUp = false;
  /** Why the last request was turned down. */
  refusal: string | undefined;
  private standing: Standing = { kind: 'none', retryAt: 0 };

  constructor(
    private readonly key: string,
    private readonly pool: HolderPool,
  ) {}

  get unassigned(): boolean {
    return this.standing.kind === 'none';
  }

  /** The holder that opened the terminal still has it. */
  get direct(): boolean {
    return this.standing.kind === 'held' && !this.standing.info.relayed;
  }

  /** When we asked for the terminal, or else learned of it. */
  get heldSince(): number | undefined {
    return this.standing.kind === 'held' ? this.standing.since : undefined;
  }

  /** When a new holder took the terminal over, else 0. Until then the job's output went unread. */
  get adoptedAt(): number {
    return this.standing.kind === 'held' && this.standing.adopted ? this.standing.since : 0;
  }

  receive(holder: HolderLink, reply: Reply): void {
    if (reply.op === 'opened') {
      if (this.standing.kind !== 'none' && this.standing.holder !== holder)
        return holder.send({ op: 'close', key: this.key });
      const since = this.standing.kind === 'asked' ? this.standing.since : Date.now();
      const adopted = this.standing.kind === 'asked' && reply.relayed;
      this.standing = { kind: 'held', holder, info: reply, since, adopted, log: 'open' };
      this.refusal = undefined;
      holder.keys.add(this.key);
    } else if (reply.op === 'refused') this.giveUp(reply.reason);
    else if (reply.op === 'hangup') this.hungUp = true;
    else if (reply.op === 'drained' && this.standing.kind === 'held') this.standing.log = 'complete';
  }

  /** Forgets the holder, and asks nobody for a while. */
  giveUp(reason: string): void {
    this.close('');
    this.refusal = reason;
    this.standing = { kind: 'none', retryAt: Date.now() + RETRY_MILLISECONDS };
  }

  /** False when it is too early or no holder is ready. */
  ask(request: () => Request): boolean {
    if (this.standing.kind !== 'none' || Date.now() < this.standing.retryAt) return false;
    const holder = this.pool.withRoom();
    if (!holder) return false;
    holder.send(request());
    holder.keys.add(this.key);
    this.standing = { kind: 'asked', holder, since: Date.now() };
    return true;
  }

  /** Sees to it that some holder has the keeper's terminal, and tells whether one has. */
  secure(terminal: string, log: string | null): boolean {
    // Of two launches around a crash, ours has lost.
    if (this.standing.kind === 'held' && this.standing.info.terminal !== terminal) this.close('');
    this.ask(() => ({ op: 'adopt', key: this.key, log, terminal }));
    return this.standing.kind === 'held';
  }

  /** Asks for the rest of the output, and tells whether the log is complete. */
  drain(): boolean {
    if (this.standing.kind !== 'held') return this.standing.kind === 'none' && this.pool.complete;
    if (this.standing.log === 'open') {
      this.standing.holder.send({ op: 'drain', key: this.key });
      this.standing.log = 'draining';
    }
    return this.standing.log === 'complete';
  }

  close(farewell: string): void {
    if (this.standing.kind !== 'none') {
      this.standing.holder.send({ op: 'close', key: this.key, farewell });
      this.standing.holder.keys.delete(this.key);
    }
    this.hungUp = false;
    this.standing = { kind: 'none', retryAt: 0 };
  }
}
