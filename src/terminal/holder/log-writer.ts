import { closeSync, openSync, writeSync } from 'node:fs';
import { errorMessage } from '../../system/errors';
import { LineEnds, MAX_HELD } from './line-ends';

export const READ_BYTES = 64 * 1024;

const converted = Buffer.allocUnsafe(READ_BYTES + MAX_HELD);

/** Appends a terminal's output to its log. What a full disk refuses is kept until `retry` can write it. */
export class LogWriter {
  /** Why the last write failed; the terminal is not read meanwhile. */
  failure: string | undefined;
  private readonly lineEnds = new LineEnds();
  private unwritten: Buffer | undefined;
  private fd: number | undefined;

  constructor(readonly path: string) {}

  append(bytes: Buffer): void {
    const text = converted.subarray(0, this.lineEnds.convert(bytes, converted));
    if (this.unwritten) this.unwritten = Buffer.concat([this.unwritten, text]);
    else this.write(text);
  }

  retry(): void {
    if (this.unwritten) this.write(this.unwritten);
  }

  /** Gives the descriptor back. The next output opens the path again, so a log that was removed returns. */
  rest(): void {
    const { fd } = this;
    this.fd = undefined;
    try {
      if (fd !== undefined) closeSync(fd);
    } catch {
      // NFS reports a late write error here; the next write meets it too.
    }
  }

  private write(bytes: Buffer): void {
    let written = 0;
    try {
      this.fd ??= openSync(this.path, 'a');
      while (written < bytes.length) written += writeSync(this.fd, bytes, written);
      this.unwritten = this.failure = undefined;
    } catch (error) {
      this.unwritten = Buffer.from(bytes.subarray(written));
      this.failure = errorMessage(error);
    }
  }
}
