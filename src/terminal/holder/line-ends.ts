const LF = 10;
const CR = 13;

/** More carriage returns than this in a row are output in their own right. */
export const MAX_HELD = 16;

/** Turns the terminal's CRLF into LF, also across chunks. A terminal inside a terminal gives CR CR LF. */
export class LineEnds {
  private held = 0;

  /** Converts into `out`, which needs `MAX_HELD` bytes more than `bytes`, and returns the length. */
  convert(bytes: Uint8Array, out: Uint8Array): number {
    let { held } = this;
    let length = 0;
    for (let index = 0; index < bytes.length; index++) {
      const byte = bytes[index] as number;
      if (byte === CR && held < MAX_HELD) {
        held++;
        continue;
      }
      if (byte === LF) held = 0;
      else if (byte !== CR) for (; held > 0; held--) out[length++] = CR;
      out[length++] = byte;
    }
    this.held = held;
    return length;
  }
}
