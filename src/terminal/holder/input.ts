import { writeSync } from 'node:fs';
import { errorCode } from '../../system/errors';

const MAX_PENDING_BYTES = 1024 * 1024;

/** Keys on their way to a job. One that never reads costs a bounded buffer and a slow timer. */
export class Input {
  private pending: Buffer = Buffer.alloc(0);
  private timer: NodeJS.Timeout | undefined;
  private wait = 1;

  constructor(private readonly fd: number) {}

  send(bytes: Buffer): void {
    // Ctrl-C must not queue behind a paste that the job will never read.
    if (bytes.length === 1 && bytes[0] === 3) this.pending = Buffer.alloc(0);
    if (this.pending.length > MAX_PENDING_BYTES) return;
    this.pending = Buffer.concat([this.pending, bytes]);
    this.flush();
  }

  discard(): void {
    clearTimeout(this.timer);
    this.pending = Buffer.alloc(0);
  }

  private flush(): void {
    clearTimeout(this.timer);
    try {
      while (this.pending.length > 0) {
        this.pending = this.pending.subarray(writeSync(this.fd, this.pending));
        this.wait = 1;
      }
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') return this.discard();
      this.wait = Math.min(this.wait * 2, 500);
      this.timer = setTimeout(() => this.flush(), this.wait);
    }
  }
}
