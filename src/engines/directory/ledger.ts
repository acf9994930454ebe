import { appendFileSync, closeSync, fsyncSync, openSync, readSync, renameSync, truncateSync } from 'node:fs';
import { ifPresent, UserError } from '../../system/errors';
import type { Stamp, TreePath } from './stamp';

/** 0 is the migration's source and 1 its target, whichever way the data goes. */
export type SideIndex = 0 | 1;

/** `begun`: we may have touched it. `copied`: ready to be compared. `proven`: equal while both stamps hold. */
export type PairState = 'begun' | 'copied' | 'proven';

export interface Pair {
  readonly path: TreePath;
  readonly state: PairState;
  readonly stamps: readonly [Stamp, Stamp];
}

export interface LedgerEntry extends Pair {
  /** The number of the last survey of each side that met it. */
  met: [number, number];
}

const HEADER = 'football-ledger\t1';
const RECORDS_PER_WRITE = 10_000;

/**
 * What is known of each path on both sides, kept as a file that only grows between compactions.
 * Losing its end is safe: that makes entries look changed or foreign, never proven.
 */
export class Ledger {
  readonly entries = new Map<TreePath, LedgerEntry>();
  readonly unproven = new Set<TreePath>();
  /** The side that was last copied from. */
  origin: SideIndex = 0;
  private records = 0;

  constructor(private readonly file: string) {
    const fd = ifPresent(() => openSync(file, 'r'));
    if (fd === undefined) return;
    try {
      this.load(fd);
    } finally {
      closeSync(fd);
    }
  }

  record(pairs: readonly Pair[]): void {
    this.append(pairs.map(encode));
    for (const pair of pairs) this.put(pair);
  }

  forget(paths: readonly TreePath[]): void {
    this.append(paths.map((path) => `forgotten\t\t\t${path}`));
    for (const path of paths) this.drop(path);
  }

  setOrigin(origin: SideIndex): void {
    if (origin !== this.origin) this.append([`origin\t${origin}\t\t`]);
    this.origin = origin;
  }

  clear(): void {
    this.entries.clear();
    this.unproven.clear();
    this.rewrite();
  }

  compactIfWasteful(): void {
    if (this.records > 4 * this.entries.size + 1000) this.rewrite();
  }

  /** The length of the whole records, when a kill has left half of one after them. */
  private tornAt: number | undefined;

  private load(fd: number): void {
    const buffer = Buffer.allocUnsafe(1 << 20);
    let rest = '';
    let length = 0;
    for (let read = readSync(fd, buffer); read > 0; read = readSync(fd, buffer)) {
      length += read;
      const records = (rest + buffer.toString('latin1', 0, read)).split('\0');
      rest = records.pop() ?? '';
      for (const record of records) this.replay(record);
    }
    if (rest !== '') this.tornAt = length - rest.length;
  }

  private replay(record: string): void {
    // A power cut can leave a run of zero bytes.
    if (record === '') return;
    if (this.records++ === 0) {
      if (record === HEADER) return;
      throw new UserError(`${this.file} is damaged, or was written by a newer football. It was left as it is.`);
    }
    const [kind = '', first = '', second = ''] = record.split('\t', 3);
    const path = record.slice(kind.length + first.length + second.length + 3);
    if (kind === 'origin') this.origin = first === '1' ? 1 : 0;
    else if (kind === 'forgotten') this.drop(path);
    else if (kind === 'begun' || kind === 'copied' || kind === 'proven') {
      this.put({ path, state: kind, stamps: [first, second] });
    }
  }

  private put({ path, state, stamps }: Pair): void {
    this.entries.set(path, { path, state, stamps, met: [0, 0] });
    if (state === 'proven') this.unproven.delete(path);
    else this.unproven.add(path);
  }

  private drop(path: TreePath): void {
    this.entries.delete(path);
    this.unproven.delete(path);
  }

  private append(records: readonly string[]): void {
    if (records.length === 0) return;
    if (this.tornAt !== undefined) truncateSync(this.file, this.tornAt);
    this.tornAt = undefined;
    const all = this.records === 0 ? [HEADER, ...records] : records;
    write(this.file, all);
    this.records += all.length;
  }

  private rewrite(): void {
    const records = [HEADER, `origin\t${this.origin}\t\t`, ...Array.from(this.entries.values(), encode)];
    const fd = openSync(`${this.file}.new`, 'w', 0o600);
    try {
      write(fd, records);
      fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
    renameSync(`${this.file}.new`, this.file);
    this.records = records.length;
    this.tornAt = undefined;
  }
}

function encode({ state, stamps, path }: Pair): string {
  return `${state}\t${stamps[0]}\t${stamps[1]}\t${path}`;
}

function write(file: string | number, records: readonly string[]): void {
  for (let start = 0; start < records.length; start += RECORDS_PER_WRITE) {
    const text = `${records.slice(start, start + RECORDS_PER_WRITE).join('\0')}\0`;
    appendFileSync(file, text, { encoding: 'latin1', mode: 0o600 });
  }
}
