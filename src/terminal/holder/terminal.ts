import { readSync } from 'node:fs';
import { readTail } from '../../system/files';
import type { Reply, Size, TerminalInfo } from '../protocol';
import { Input } from './input';
import { type Link, type OnOutput, readBuffer } from './links';
import { LogWriter } from './log-writer';
import { Screen } from './screen';
import { CTRL_Q, ifFlowControlled, stoppedAfter } from './stopped-output';
import type { Viewer } from './viewer';

export const START_SIZE: Size = { columns: 80, rows: 24 };

/** More than a terminal and a relay can hold, so what comes after it is not the ended job's. */
const MAX_DRAIN_BYTES = 1024 * 1024;
/** Output that was stopped with Ctrl-S lets no end mark through. */
const MAX_QUIET_SECONDS = 5;

type Logging =
  | { kind: 'on' | 'finishing'; log: LogWriter }
  | { kind: 'awaiting-mark'; log: LogWriter; held: Buffer; passed: number; markSent: boolean; quietSeconds: number }
  | { kind: 'off' };

/** One session's terminal: its output goes to the log, the screen and the viewers. */
export class HeldTerminal {
  readonly screen = new Screen(START_SIZE);
  readonly viewers = new Set<Viewer>();
  readonly link: Link;
  hungUp = false;
  private logging: Logging;
  private input: Input | undefined;
  private stopped = false;

  constructor(
    readonly key: string,
    log: string | null,
    connect: (onOutput: OnOutput) => Link,
    private readonly report: (event: Reply) => void,
  ) {
    this.logging = log === null ? { kind: 'off' } : { kind: 'on', log: new LogWriter(log) };
    this.link = connect((bytes) => this.receive(bytes));
    // libuv takes a hang-up for the end even when output is left, so 'end' is followed by reading the rest.
    this.link.reader.on('end', () => this.hangUp()).on('error', () => this.hangUp());
    this.link.reader.resume();
  }

  get info(): TerminalInfo {
    const { key, link, viewers } = this;
    return { key, terminal: link.terminal, relayed: link.sendThrough !== undefined, viewers: viewers.size };
  }

  /** Why its log cannot be written. */
  get failure(): string | undefined {
    return this.logging.kind === 'off' ? undefined : this.logging.log.failure;
  }

  /** The old holder took the screen with it; the end of the log is the nearest thing. */
  recallScreen(log: string): void {
    try {
      const text = readTail(log, 8192).toString();
      this.screen.record(Buffer.from(text.slice(text.indexOf('\n') + 1).replaceAll('\n', '\r\n')));
    } catch {
      // Then the screen starts blank.
    }
  }

  type(bytes: Buffer): void {
    if (this.hungUp) return;
    this.input ??= new Input(this.link.inputFd);
    this.input.send(bytes);
    this.stopped = stoppedAfter(this.stopped, bytes);
  }

  /** A Ctrl-S that the last viewer leaves behind would block the job, unseen, at its next line. */
  removeViewer(viewer: Viewer): void {
    this.viewers.delete(viewer);
    this.fitViewers();
    if (this.viewers.size > 0 || !this.stopped || this.hungUp) return;
    this.stopped = false;
    ifFlowControlled(this.link.terminal, () => this.type(CTRL_Q));
  }

  /** Everyone attached sees all of it, so the smallest of them sets the size. */
  fitViewers(): void {
    const sizes = [...this.viewers].map((viewer) => viewer.size);
    if (sizes.length === 0 || this.hungUp) return;
    const columns = Math.min(...sizes.map((size) => size.columns));
    this.screen.size = { columns, rows: Math.min(...sizes.map((size) => size.rows)) };
    try {
      this.link.resize(this.screen.size);
    } catch {
      // The terminal is on its way out.
    }
  }

  /** The job has ended: completes the log, and then reports `drained`. */
  drain(): void {
    if (this.logging.kind === 'on' && this.link.sendThrough) {
      const { log } = this.logging;
      this.logging = { kind: 'awaiting-mark', log, held: Buffer.alloc(0), passed: 0, markSent: false, quietSeconds: 0 };
      this.sendMark();
    } else if (this.logging.kind === 'on') {
      this.readRest();
      this.finishLog();
    } else if (this.logging.kind === 'off') this.report({ op: 'drained', key: this.key });
  }

  everySecond(): void {
    if (this.logging.kind === 'off') return;
    const { log } = this.logging;
    if (log.failure) {
      log.retry();
      if (!log.failure) this.link.reader.resume();
    }
    log.rest();
    if (this.logging.kind === 'finishing') this.finishLog();
    else if (this.logging.kind === 'awaiting-mark' && !log.failure) {
      this.sendMark();
      if (++this.logging.quietSeconds > MAX_QUIET_SECONDS) this.passMark(this.logging.held, Buffer.alloc(0));
    }
  }

  close(farewell: string): void {
    if (this.logging.kind !== 'off') this.logging.log.rest();
    this.input?.discard();
    this.hungUp = true;
    this.link.close();
    for (const viewer of this.viewers) viewer.close(farewell);
  }

  private get endMark(): string {
    return `\x1b]7777;${Number.parseInt(this.key.slice(0, 12), 16)}\x07`;
  }

  private receive(bytes: Buffer): boolean {
    if (this.logging.kind === 'awaiting-mark') this.lookForMark(this.logging, bytes);
    else this.pass(bytes);
    return this.failure === undefined;
  }

  private pass(bytes: Buffer): void {
    for (let at = 0; at < bytes.length; at += readBuffer.length) {
      const piece = bytes.subarray(at, at + readBuffer.length);
      if (this.logging.kind === 'on' || this.logging.kind === 'awaiting-mark') this.logging.log.append(piece);
      this.screen.record(piece);
      for (const viewer of this.viewers) viewer.show(piece);
    }
  }

  /** Holds back only what may be the start of the mark: whatever we hold would die with us. */
  private lookForMark(logging: Extract<Logging, { kind: 'awaiting-mark' }>, bytes: Buffer): void {
    const all = Buffer.concat([logging.held, bytes]);
    const at = all.indexOf(this.endMark);
    if (at >= 0) return this.passMark(all.subarray(0, at), all.subarray(at + this.endMark.length));
    const escapeAt = all.indexOf('\x1b', Math.max(0, all.length - this.endMark.length));
    const sure = escapeAt < 0 ? all.length : escapeAt;
    this.pass(all.subarray(0, sure));
    Object.assign(logging, { held: all.subarray(sure), passed: logging.passed + sure, quietSeconds: 0 });
    if (logging.passed > MAX_DRAIN_BYTES) this.passMark(logging.held, Buffer.alloc(0));
  }

  private sendMark(): void {
    if (this.logging.kind !== 'awaiting-mark' || this.logging.markSent) return;
    try {
      this.link.sendThrough?.(this.endMark);
      this.logging.markSent = true;
    } catch {
      // The terminal is full; we try again in a second.
    }
  }

  private passMark(before: Buffer, after: Buffer): void {
    this.pass(before);
    this.finishLog();
    this.pass(after);
  }

  private readRest(): void {
    try {
      for (let total = 0; total < MAX_DRAIN_BYTES && !this.link.reader.destroyed; ) {
        const count = readSync(this.link.outputFd, readBuffer);
        if (count === 0) return;
        this.receive(readBuffer.subarray(0, count));
        total += count;
      }
    } catch {
      // EAGAIN, or EIO after a hang-up: there is no more.
    }
  }

  private finishLog(): void {
    if (this.logging.kind === 'off') return;
    const { log } = this.logging;
    log.rest();
    this.logging = log.failure ? { kind: 'finishing', log } : { kind: 'off' };
    if (!log.failure) this.report({ op: 'drained', key: this.key });
  }

  private hangUp(): void {
    if (this.hungUp) return;
    this.readRest();
    this.hungUp = true;
    this.input?.discard();
    this.report({ op: 'hangup', key: this.key });
  }
}
