import { inCriticalSection } from '../../session/session';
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
  counts = new Map<State, number>();
  /** Sessions whose customers are down. */
  down = 0;
  private version: number | undefined;
  private serial = -1;
  private purged = { count: 0, at: -Infinity };
  /** A change was read without looking for purged sessions. */
  private unchecked = false;

  constructor(private readonly db: Database) {}

  /** Tells whether anything may have changed. SQLite does not count our own changes, so they need `force`. */
  update(force = false): boolean {
    const version = this.db.dataVersion();
    const due = performance.now() - this.purged.at > PURGE_CHECK_MILLISECONDS;
    if (version === this.version && !force && !(due && this.unchecked)) return false;
    inSnapshot(this.db, () => this.read(due || force));
    this.version = version;
    this.counts = new Map();
    this.down = 0;
    for (const { session } of this.rows.values()) {
      this.counts.set(session.state, (this.counts.get(session.state) ?? 0) + 1);
      if (inCriticalSection(session)) this.down++;
    }
    return true;
  }

  private read(checkPurged: boolean): void {
    const { db } = this;
    const count = (where: string): number => db.tuples<[number]>(`SELECT count(*) FROM sessions ${where}`)[0]?.[0] ?? 0;
    const countPurged = (): void => {
      this.purged = { count: count(`WHERE ${IS_PURGED}`), at: performance.now() };
    };
    if (this.serial >= 0) {
      this.load('id IN (SELECT session_id FROM history WHERE serial > ?)', this.serial);
      for (const session of sessionsIn(db, LIVE_STATES)) {
        const before = this.rows.get(session.id);
        this.rows.set(session.id, rowOf(session, before ?? NO_ORIGIN, before));
      }
    }
    if (checkPurged) countPurged();
    this.unchecked = !checkPurged;
    // Forgetting and purging leave no history.
    if (count('') - this.purged.count !== this.rows.size) {
      countPurged();
      this.rows.clear();
      this.load(`NOT ${IS_PURGED}`);
    }
    this.serial = db.tuples<[number | null]>('SELECT max(serial) FROM history')[0]?.[0] ?? 0;
  }

  private load(where: string, ...parameters: unknown[]): void {
    const origins = selectOrigins(this.db, where, ...parameters);
    for (const session of selectSessions(this.db, where, ...parameters)) {
      const origin = origins.get(session.id) ?? NO_ORIGIN;
      for (const name in origin.columns) this.columnNames.add(name);
      this.rows.set(session.id, rowOf(session, origin));
    }
  }
}
