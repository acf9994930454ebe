import { UserError } from '../../system/errors';
import type { Board } from './board';
import { parseFilter } from './filter';
import { type Order, SORT_KEYS, type SortKey, sortedWith } from './order';
import type { Row } from './row';

/** What the table shows, and the cursor and the marks. Both are ids, so they stay on their sessions as rows move. */
export class Table {
  rows: readonly Row[] = [];
  filter = '';
  filterProblem: string | undefined;
  order: Order = { key: 'state', reversed: false };
  readonly marks = new Set<string>();
  top = 0;
  private sorted: readonly Row[] = [];
  private height = 1;
  private index = 0;
  /** Where the cursor was last seen. When its session has moved out of the window, the keys go on from there. */
  private anchor = 0;

  constructor(private board: Board) {}

  get selected(): Row | undefined {
    return this.rows[this.index];
  }

  /** Call it when the board has changed. */
  rebuild(board = this.board): void {
    this.board = board;
    for (const id of this.marks) if (!board.rows.has(id)) this.marks.delete(id);
    this.sorted = sortedWith(
      this.sorted.filter(({ gone }) => !gone),
      board.takeFresh(),
      this.order,
    );
    this.applyFilter();
  }

  setFilter(text: string): void {
    const id = this.selected?.session.id;
    this.filter = text;
    this.applyFilter();
    this.top = 0;
    this.moveTo(this.selected?.session.id === id ? this.index : 0);
  }

  /** The key that it is sorted by already turns the order around. */
  sortBy(key: SortKey): void {
    this.order = { key, reversed: key === this.order.key && !this.order.reversed };
    this.sorted = sortedWith([], this.sorted, this.order);
    this.applyFilter();
    this.moveTo(0);
  }

  sortByNext(): void {
    this.sortBy(SORT_KEYS[SORT_KEYS.indexOf(this.order.key) + 1] ?? 'state');
  }

  move(lines: number): void {
    if (this.inWindow()) this.moveTo(this.index + lines);
    else this.moveTo(this.anchor + lines - (lines > 0 ? 1 : 0));
  }

  movePages(pages: number): void {
    this.move(Math.round(pages * this.height));
  }

  moveTo(index: number): void {
    this.index = Math.max(0, Math.min(this.rows.length - 1, index));
    this.anchor = this.index;
    this.top = Math.max(Math.min(this.top, this.index), this.index - this.height + 1);
  }

  select(id: string): void {
    const index = this.indexOf(id);
    if (index >= 0) this.moveTo(index);
  }

  /** The rows to draw. The window does not chase a session that has moved away: that one stays at its edge. */
  window(height: number): Row[] {
    const wasIn = this.inWindow();
    this.height = Math.max(1, height);
    if (wasIn) this.moveTo(this.index);
    this.top = Math.max(0, Math.min(this.top, this.rows.length - this.height));
    const rows = this.rows.slice(this.top, this.top + this.height);
    if (this.selected && !this.inWindow()) rows[this.index < this.top ? 0 : rows.length - 1] = this.selected;
    return rows;
  }

  toggleMark(id: string): void {
    if (!this.marks.delete(id)) this.marks.add(id);
  }

  /** Marks all that pass the filter, or unmarks them if they all are. */
  toggleAllMarks(): void {
    const ids = this.rows.map(({ session }) => session.id);
    const all = ids.every((id) => this.marks.has(id));
    for (const id of ids) this.marks[all ? 'delete' : 'add'](id);
  }

  /** What an action applies to: the marked rows that the filter shows, or without marks the cursor's. */
  targets(): Row[] {
    if (this.marks.size > 0) return this.rows.filter(({ session }) => this.marks.has(session.id));
    return this.selected ? [this.selected] : [];
  }

  private applyFilter(): void {
    const id = this.selected?.session.id;
    this.filterProblem = undefined;
    try {
      this.rows = this.filter ? this.sorted.filter(parseFilter(this.filter, this.board.columnNames)) : this.sorted;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.filterProblem = error.message;
      this.rows = [];
    }
    const index = this.indexOf(id);
    if (index >= 0) this.index = index;
    else this.moveTo(this.anchor);
  }

  private indexOf(id: string | undefined): number {
    return this.rows.findIndex(({ session }) => session.id === id);
  }

  private inWindow(): boolean {
    return this.index >= this.top && this.index < this.top + this.height;
  }
}
