import { inCriticalSection, isLive } from '../../session/session';
import { LIVE_STATES, type State } from '../../session/states';
import type { Database } from '../../store/database';
import { IS_PURGED } from '../../store/logs';
import { selectSessions, sessionsIn } from '../../store/sessions';
import { NO_ORIGIN, selectOrigins } from '../origins';
import { inSnapshot } from '../snapshot';
import { type Row, rowOf } from './row';

const PURGE_CHECK_MILLISECONDS = 10_000;

/**
 * Every session that `list` shows. Only live sessions change without a history entry, so an update reads
 * those and the ones with new entries, and costs nothing for the thousands that are queued or have ended.
 */
export class Board {
  readonly rows = new Map<string, Row>();
  readonly columnNames = new Set<string>();
  readonly counts = new Map<State, number>();
  /** Sessions whose customers are down. */
  down = 0;
  private fresh: Row[] = [];
  private readonly live = new Set<string>();
  private version: number | undefined;
  private serial = -1;
  /** Counting them reads the whole table, so it is done now and then. */
  private purged = { count: 0, at: -Infinity, version: -1 };

  constructor(private readonly db: Database) {}

  /** Tells whether anything may have changed. SQLite does not count our own changes, so they need `force`. */
  update(force = false): boolean {
    const version = this.db.dataVersion();
    const due = version !== this.purged.version && performance.now() - this.purged.at > PURGE_CHECK_MILLISECONDS;
    if (version === this.version && !force && !due) return false;
    inSnapshot(this.db, () => {
      if (this.serial >= 0) this.readChanges();
      if (due) this.countPurged(version);
      // Forgetting and purging leave no history.
      if (this.count('') - this.purged.count !== this.rows.size) {
        this.countPurged(version);
        for (const row of this.rows.values()) this.drop(row);
        this.load(`NOT ${IS_PURGED}`);
      }
      this.serial = this.db.tuples<[number | null]>('SELECT max(serial) FROM history')[0]?.[0] ?? 0;
    });
    this.version = version;
    return true;
  }

  /** The rows that have come since the last call. Those that they replace are marked `gone`. */
  takeFresh(): Row[] {
    const rows = this.fresh.filter(({ gone }) => !gone);
    this.fresh = [];
    return rows;
  }

  private readChanges(): void {
    this.load('id IN (SELECT session_id FROM history WHERE serial > ?)', this.serial);
    const unseen = new Set(this.live);
    for (const session of sessionsIn(this.db, LIVE_STATES)) {
      const before = this.rows.get(session.id);
      this.put(rowOf(session, before ?? NO_ORIGIN, before));
      unseen.delete(session.id);
    }
    if (unseen.size > 0) this.load('id IN (SELECT value FROM json_each(?))', JSON.stringify([...unseen]));
  }

  private count(where: string): number {
    return this.db.tuples<[number]>(`SELECT count(*) FROM sessions ${where}`)[0]?.[0] ?? 0;
  }

  private countPurged(version: number): void {
    this.purged = { count: this.count(`WHERE ${IS_PURGED}`), at: performance.now(), version };
  }

  private load(where: string, ...parameters: unknown[]): void {
    const origins = selectOrigins(this.db, where, ...parameters);
    for (const session of selectSessions(this.db, where, ...parameters)) {
      const origin = origins.get(session.id) ?? NO_ORIGIN;
      for (const name in origin.columns) this.columnNames.add(name);
      this.put(rowOf(session, origin));
    }
  }

  private put(row: Row): void {
    const before = this.rows.get(row.session.id);
    if (before) this.retire(before);
    this.rows.set(row.session.id, row);
    this.fresh.push(row);
    this.tally(row, 1);
  }

  private drop(row: Row): void {
    this.retire(row);
    this.rows.delete(row.session.id);
  }

  private retire(row: Row): void {
    row.gone = true;
    this.tally(row, -1);
  }

  private tally({ session }: Row, change: 1 | -1): void {
    const count = (this.counts.get(session.state) ?? 0) + change;
    if (count > 0) this.counts.set(session.state, count);
    else this.counts.delete(session.state);
    if (inCriticalSection(session)) this.down += change;
    if (isLive(session)) this.live[change > 0 ? 'add' : 'delete'](session.id);
  }
}
