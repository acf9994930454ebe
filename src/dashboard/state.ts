import type { Operator, Plan } from './actions/plan';
import type { Feed } from './model/feed';
import type { Pager } from './model/pager';
import { Preview } from './model/preview';
import { Table } from './model/table';

export type Mode =
  | { kind: 'table' }
  /** `before` comes back on Esc. */
  | { kind: 'filter'; before: string }
  | { kind: 'confirm'; plan: Plan }
  | { kind: 'help' }
  | { kind: 'log'; pager: Pager }
  | { kind: 'log-search'; pager: Pager; typed: string };

/** What keys can ask of the loop around them. */
export interface Shell {
  quit(): void;
  attach(id: string): void;
  suspend(): void;
  repaint(): void;
  /** For what happens between keys. */
  changed(): void;
}

export const PANE_SHARES = [0.4, 0.75, 0] as const;
const MESSAGE_MILLISECONDS = 6000;

/** Everything that a frame is drawn from. */
export class Dashboard {
  readonly table: Table;
  readonly preview = new Preview();
  mode: Mode = { kind: 'table' };
  pane: 'output' | 'details' = 'output';
  /** An index into `PANE_SHARES`. */
  paneSize = 0;
  /** A failure stays until the next key. */
  message: { text: string; failed: boolean; until: number } | undefined;

  constructor(
    readonly feed: Feed,
    readonly operator: Operator,
    readonly shell: Shell,
  ) {
    this.table = new Table(feed.board);
  }

  /** Tells whether sessions may have changed. */
  update(force = false): boolean {
    if (this.message && Date.now() > this.message.until) this.message = undefined;
    const changed = this.feed.update(force);
    if (changed) this.table.rebuild(this.feed.board);
    return changed;
  }

  say(text: string): void {
    this.message = { text, failed: false, until: Date.now() + MESSAGE_MILLISECONDS };
  }

  complain(text: string): void {
    this.message = { text, failed: true, until: Infinity };
  }
}
