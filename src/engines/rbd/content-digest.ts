import { createHash } from 'node:crypto';
import { UserError } from '../../system/errors';

const BANNER = 'rbd diff v1\n';
const BLOCK = 4096;
const ZEROS = Buffer.alloc(BLOCK);

/**
 * A digest of the content that `rbd export-diff` gives for a whole image. Two clusters cut equal content into
 * different extents, and one may store zeros where the other has a hole, so it goes by blocks and skips empty ones.
 */
export class ContentDigest {
  private readonly hash = createHash('sha256');
  private readonly block = Buffer.alloc(BLOCK);
  private blockNumber = -1;
  private head: Buffer = Buffer.alloc(0);
  private stage: 'banner' | 'records' | 'ended' = 'banner';
  private offset = 0;
  private dataLeft = 0;

  update(chunk: Buffer): void {
    let rest = this.head.length > 0 ? Buffer.concat([this.head, chunk]) : chunk;
    while (rest.length > 0) {
      const used = this.dataLeft > 0 ? this.takeData(rest) : this.takeRecord(rest);
      if (used === 0) break;
      rest = rest.subarray(used);
    }
    this.head = rest;
  }

  digest(): Buffer {
    if (this.stage !== 'ended') throw strange('it ends early');
    this.endBlock();
    return this.hash.digest();
  }

  /** The bytes used; 0 when the record is not yet complete. */
  private takeRecord(bytes: Buffer): number {
    if (this.stage === 'ended') throw strange('it goes on after its end');
    if (this.stage === 'banner') {
      if (bytes.length < BANNER.length) return 0;
      if (bytes.toString('latin1', 0, BANNER.length) !== BANNER) throw strange('it has another format');
      this.stage = 'records';
      return BANNER.length;
    }
    const tag = bytes.toString('latin1', 0, 1);
    const length = recordLength(tag, bytes);
    if (bytes.length < length) return 0;
    if (tag === 'e') this.stage = 'ended';
    if (tag === 's') this.hash.update(bytes.subarray(0, length));
    if (tag === 'w') {
      const offset = Number(bytes.readBigUInt64LE(1));
      if (offset < this.offset) throw strange('its extents are out of order');
      this.offset = offset;
      this.dataLeft = Number(bytes.readBigUInt64LE(9));
    }
    return length;
  }

  private takeData(bytes: Buffer): number {
    const number = Math.floor(this.offset / BLOCK);
    if (number !== this.blockNumber) this.endBlock();
    this.blockNumber = number;
    const used = bytes.copy(this.block, this.offset % BLOCK, 0, Math.min(bytes.length, this.dataLeft));
    this.offset += used;
    this.dataLeft -= used;
    return used;
  }

  private endBlock(): void {
    if (this.block.equals(ZEROS)) return;
    this.hash.update(`${this.blockNumber}:`).update(this.block);
    this.block.fill(0);
  }
}

/** `f` and `t` name snapshots, `s` is the size, `w` an extent before its data, `z` a hole, `e` the end. */
function recordLength(tag: string, bytes: Buffer): number {
  if (tag === 'f' || tag === 't') return bytes.length < 5 ? 5 : 5 + bytes.readUInt32LE(1);
  const length = { s: 9, w: 17, z: 17, e: 1 }[tag];
  if (length === undefined) throw strange(`it has a record of the kind ${JSON.stringify(tag)}`);
  return length;
}

function strange(why: string): UserError {
  return new UserError(`The output of rbd export-diff cannot be verified: ${why}.`);
}
