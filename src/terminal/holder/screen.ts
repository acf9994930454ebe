import type { Size } from '../protocol';
import type { Rendering } from './emulator';

/** Plain output: the end of it is the screen. */
const KEPT_BYTES = 16 * 1024;
const FOLD_BYTES = 32 * 1024;
/** Output that outruns the folding is a flood, and no picture to be restored. */
const MAX_BYTES = 256 * 1024;
const FOLD_PAUSE_MILLISECONDS = 100;
const ESC = 0x1b;
const LF = 10;

/** One fold at a time in the whole holder, with a pause after it, bounds what emulation can cost. */
let folding = false;

async function render(output: readonly (string | Uint8Array)[], size: Size): Promise<Rendering> {
  return (await import('./emulator')).render(output, size);
}

/** Enough of a terminal's output to paint its screen again: an older picture, and the bytes since. */
export class Screen {
  private picture = '';
  private bytes = Buffer.alloc(0);
  private length = 0;
  /** How many bytes have left the front of `bytes`. */
  private dropped = 0;
  private hasEscapes = false;

  constructor(public size: Size) {}

  record(output: Buffer): void {
    this.hasEscapes ||= output.includes(ESC);
    if (this.length + output.length > (this.hasEscapes ? MAX_BYTES : FOLD_BYTES)) this.drop(this.length - KEPT_BYTES);
    if (this.length + output.length > this.bytes.length) {
      const grown = Buffer.allocUnsafeSlow(Math.max(256, 2 ** Math.ceil(Math.log2(this.length + output.length))));
      this.bytes.copy(grown, 0, 0, this.length);
      this.bytes = grown;
    }
    this.length += output.copy(this.bytes, this.length);
    if (this.hasEscapes && this.length > FOLD_BYTES && !folding) void this.fold();
  }

  /** The screen as it is at this call. */
  async render(): Promise<Rendering> {
    const recent = Buffer.from(this.bytes.subarray(0, this.length));
    try {
      return await render([this.picture, recent], this.size);
    } catch {
      // An upgrade may have removed the emulator from under a running holder.
      return { paint: this.picture + recent.toString(), lines: [] };
    }
  }

  /** Replaces the bytes by a picture, up to a point that cannot lie inside a sequence or a character. */
  private async fold(): Promise<void> {
    const all = this.bytes.subarray(0, this.length);
    const count = Math.max(all.lastIndexOf(ESC), all.lastIndexOf(LF) + 1);
    const end = this.dropped + count;
    folding = true;
    try {
      this.picture = (await render([this.picture, Buffer.from(all.subarray(0, count))], this.size)).paint;
      this.drop(end - this.dropped);
      this.hasEscapes = this.bytes.subarray(0, this.length).includes(ESC);
    } catch {
      // Without the emulator the bytes stay, up to MAX_BYTES.
    }
    setTimeout(() => {
      folding = false;
    }, FOLD_PAUSE_MILLISECONDS);
  }

  private drop(count: number): void {
    if (count <= 0) return;
    this.bytes.copyWithin(0, count, this.length);
    this.length -= count;
    this.dropped += count;
  }
}
