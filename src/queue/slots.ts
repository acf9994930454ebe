import { cellOf, type Row } from './row';
import { type Rules, type Share, shareOf } from './rules';

/** The slots of one value of a limited column. */
export interface Quota {
  /** Tells it from every other quota of the campaign. */
  serial: number;
  column: string;
  value: string;
  max: number;
  used: number;
}

/** The rows with one value in the class column; without that column, all rows. */
export interface RowClass {
  share: Share;
  used: number;
}

export function isFull({ used, max }: Quota): boolean {
  return used >= max;
}

export function isAtLimit({ used, share }: RowClass): boolean {
  return used >= (share.limit ?? Infinity);
}

/** Counts the rows that are under way against every limit. */
export class Slots {
  private readonly holders = new Map<string, { quotas: Quota[]; rowClass: RowClass }>();
  private readonly quotas = new Map<string, Quota>();
  private readonly classes = new Map<string, RowClass>();

  constructor(private rules: Rules) {}

  get used(): number {
    return this.holders.size;
  }

  get full(): boolean {
    return this.used >= (this.rules.parallel ?? Infinity);
  }

  /** Takes on other numbers for the same columns, and returns the quotas. */
  retune(rules: Rules): Iterable<Quota> {
    this.rules = rules;
    const maxima = new Map(rules.limits.map(({ column, max }) => [column, max]));
    for (const quota of this.quotas.values()) quota.max = maxima.get(quota.column) ?? Infinity;
    for (const [value, rowClass] of this.classes) rowClass.share = shareOf(rules, value);
    return this.quotas.values();
  }

  quotasOf(row: Row): Quota[] {
    return this.rules.limits.map(({ column, max }) => {
      const value = cellOf(row, column);
      const key = `${column}:${value}`;
      let quota = this.quotas.get(key);
      if (!quota) {
        quota = { serial: this.quotas.size, column, value, max, used: 0 };
        this.quotas.set(key, quota);
      }
      return quota;
    });
  }

  classOf(row: Row): RowClass {
    const value = cellOf(row, this.rules.classColumn);
    let rowClass = this.classes.get(value);
    if (!rowClass) {
      rowClass = { share: shareOf(this.rules, value), used: 0 };
      this.classes.set(value, rowClass);
    }
    return rowClass;
  }

  take(row: Row): void {
    if (this.holders.has(row.id)) return;
    const held = { quotas: this.quotasOf(row), rowClass: this.classOf(row) };
    this.holders.set(row.id, held);
    for (const counter of [...held.quotas, held.rowClass]) counter.used++;
  }

  /** Returns the quotas that have got a slot back. */
  free(id: string): Quota[] {
    const held = this.holders.get(id);
    if (!held) return [];
    this.holders.delete(id);
    for (const counter of [...held.quotas, held.rowClass]) counter.used--;
    return held.quotas;
  }
}
