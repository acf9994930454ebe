import type { Locks } from '../session/locks';
import { Backlog } from './backlog';
import { Heap, type Placed } from './heap';
import type { Row } from './row';
import { type Rules, ruleColumns, startGap } from './rules';
import { Turns } from './shares';
import { isAtLimit, isFull, type Quota, type RowClass, Slots } from './slots';
import { Window } from './window';

/** All that admission needs to know beside the rows. */
export interface Moment {
  now: number;
  locks: Locks;
  lastStartAt: number | null;
  /** How many more rows may become canaries; `null` when there is no trial, or it is over. */
  canaryRoom: number | null;
  /** The most rows to start in this call. */
  budget: number;
}

export interface Decision {
  start: Row[];
  /** When time alone may let another row start; `Infinity` when only a change can. */
  nextAt: number;
}

interface Sleeper extends Placed {
  row: Row;
}

/**
 * Decides which rows start. It reads no clock and no file: the same calls give the same answers, in the
 * supervisor and in a forecast. A call costs about the logarithm of the number of waiting rows.
 */
export class Admission {
  private readonly slots: Slots;
  private readonly turns = new Turns();
  private readonly backlogs = new Map<RowClass, Backlog>();
  private readonly waiting = new Map<string, Row>();
  private readonly canaries = new Map<string, Row>();
  private readonly locked = new Map<string, Row>();
  private readonly sleepers = new Map<string, Sleeper>();
  private readonly alarms = new Heap<Sleeper>((a, b) => a.row.notBefore < b.row.notBefore);
  private window: Window;

  constructor(private rules: Rules) {
    this.slots = new Slots(rules);
    this.window = new Window(rules.window, rules.timezone);
  }

  get underWay(): number {
    return this.slots.used;
  }

  /** No row is under way, and none waits for its turn. */
  get idle(): boolean {
    return this.slots.used + this.waiting.size === 0;
  }

  /** Takes on changed rules. False when they name other columns, which takes a new `Admission`. */
  retune(rules: Rules): boolean {
    const shape = (each: Rules): string => `${ruleColumns(each)}/${each.classColumn}`;
    if (shape(rules) !== shape(this.rules)) return false;
    this.rules = rules;
    this.window = new Window(rules.window, rules.timezone);
    this.reopen(this.slots.retune(rules));
    return true;
  }

  /** The row is queued, and all that it comes after is done. */
  offer(row: Row): void {
    this.drop(row.id);
    this.waiting.set(row.id, row);
    if (row.notBefore === 0) return this.line(row);
    const sleeper = { place: -1, row };
    this.sleepers.set(row.id, sleeper);
    this.alarms.put(sleeper);
  }

  /** The row is under way, whoever started it. */
  occupy(row: Row): void {
    this.withdraw(row.id);
    this.slots.take(row);
  }

  /** The row has ended, or may not start. */
  drop(id: string): void {
    this.withdraw(id);
    this.reopen(this.slots.free(id));
  }

  /** The rows that start now. They count as under way from here on. */
  decide({ now, locks, lastStartAt, canaryRoom, budget }: Moment): Decision {
    const start: Row[] = [];
    if (locks.all || this.waiting.size === 0) return { start, nextAt: Infinity };
    if (!this.window.isOpen(now)) return { start, nextAt: this.window.opensAt(now) };
    this.rouse(now, locks);
    const gap = startGap(this.rules);
    let earliest = gap > 0 && lastStartAt !== null ? lastStartAt + gap : now;
    let room = canaryRoom ?? Infinity;
    while (start.length < budget && !this.slots.full && earliest <= now) {
      const row = room > 0 ? this.next() : this.nextCanary();
      if (!row) break;
      if (locks.ids.has(row.id)) {
        this.unline(row);
        this.locked.set(row.id, row);
        continue;
      }
      if (!row.canary) room--;
      this.turns.served(this.slots.classOf(row));
      this.occupy(row);
      start.push(row);
      earliest = now + gap;
    }
    return { start, nextAt: earliest > now ? earliest : (this.alarms.top?.row.notBefore ?? Infinity) };
  }

  private next(): Row | undefined {
    let chosen: { rowClass: RowClass; row: Row } | undefined;
    for (const [rowClass, backlog] of this.backlogs) {
      if (isAtLimit(rowClass) || (chosen && !this.turns.goesBefore(rowClass, chosen.rowClass))) continue;
      const row = backlog.best();
      if (row) chosen = { rowClass, row };
    }
    return chosen?.row;
  }

  /** While the trial is full, only a canary's own retry may start. */
  private nextCanary(): Row | undefined {
    return [...this.canaries.values()].find(
      (row) => !isAtLimit(this.slots.classOf(row)) && !this.slots.quotasOf(row).some(isFull),
    );
  }

  private rouse(now: number, locks: Locks): void {
    for (let due = this.alarms.top; due && due.row.notBefore <= now; due = this.alarms.top) {
      this.alarms.remove(due);
      this.sleepers.delete(due.row.id);
      this.line(due.row);
    }
    for (const [id, row] of this.locked) if (!locks.ids.has(id) && this.locked.delete(id)) this.line(row);
  }

  private line(row: Row): void {
    const rowClass = this.slots.classOf(row);
    const backlog = this.backlogs.get(rowClass) ?? new Backlog();
    this.backlogs.set(rowClass, backlog);
    backlog.add(row, this.slots.quotasOf(row));
    if (row.canary) this.canaries.set(row.id, row);
  }

  private unline(row: Row): void {
    this.backlogs.get(this.slots.classOf(row))?.remove(row.id);
    this.canaries.delete(row.id);
  }

  private withdraw(id: string): void {
    const row = this.waiting.get(id);
    if (!row) return;
    this.unline(row);
    const sleeper = this.sleepers.get(id);
    if (sleeper) this.alarms.remove(sleeper);
    for (const rows of [this.waiting, this.locked, this.sleepers]) rows.delete(id);
  }

  private reopen(quotas: Iterable<Quota>): void {
    for (const quota of quotas) for (const backlog of this.backlogs.values()) backlog.reopen(quota);
  }
}
