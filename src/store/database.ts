import { closeSync, existsSync, openSync, statfsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { errorCode, UserError } from '../system/errors';
import { sizeOf } from '../system/files';
import { installFolder } from '../system/install';
import { MIGRATIONS } from './schema/migrations';

export const SCHEMA_VERSION = MIGRATIONS.length;

const BUSY_MILLISECONDS = 15_000;

/** NFS, SMB (three kinds), Ceph, Lustre, GPFS, BeeGFS, GFS2, OCFS2, AFS, 9p and FUSE, as statfs(2) names them. */
const SHARED_FILE_SYSTEMS = new Set([
  0x6969, 0x517b, 0xff534d42, 0xfe534d42, 0x00c36400, 0x0bd00bd0, 0x47504653, 0x19830326, 0x01161970, 0x7461636f,
  0x5346414f, 0x01021997, 0x65735546,
]);

export function isSharedFileSystem(path: string): boolean {
  return SHARED_FILE_SYSTEMS.has(statfsSync(path).type >>> 0);
}

/** Spares better-sqlite3 its search for the binary, where that is in the usual place. */
function usualBinding(): string | undefined {
  const path = join(installFolder, 'node_modules/better-sqlite3/build/Release/better_sqlite3.node');
  return existsSync(path) ? path : undefined;
}

/** SQLite with cached statements. Every change goes through `write`. */
export class Database {
  private readonly sqlite: Sqlite.Database;
  private readonly statements = new Map<string, Sqlite.Statement>();

  /** `:memory:` gives an empty database that leaves nothing behind. */
  constructor(readonly path: string) {
    // SQLite gives its side files the mode of the database.
    if (path !== ':memory:' && sizeOf(path) === 0) closeSync(openSync(path, 'a', 0o600));
    this.sqlite = new Sqlite(path, { timeout: BUSY_MILLISECONDS, nativeBinding: usualBinding() });
    try {
      if (this.version() < SCHEMA_VERSION) this.migrate();
      // A job that has started must be on record even after a power cut.
      this.sqlite.exec('PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA secure_delete = FAST');
    } catch (error) {
      this.sqlite.close();
      throw error;
    }
  }

  get<Row>(sql: string, ...parameters: unknown[]): Row | undefined {
    return this.statement(sql).get(...parameters) as Row | undefined;
  }

  all<Row>(sql: string, ...parameters: unknown[]): Row[] {
    return this.statement(sql).all(...parameters) as Row[];
  }

  /** Rows as arrays, which is several times faster than as objects. */
  tuples<Row extends unknown[]>(sql: string, ...parameters: unknown[]): Row[] {
    const statement = this.statement(sql).raw(true);
    try {
      return statement.all(...parameters) as Row[];
    } finally {
      statement.raw(false);
    }
  }

  run(sql: string, ...parameters: unknown[]): Sqlite.RunResult {
    return this.statement(sql).run(...parameters);
  }

  /** All or nothing, and one writer at a time. Inside another `write` it is part of that one. */
  write<T>(change: () => T): T {
    if (this.sqlite.inTransaction) return change();
    this.run('BEGIN IMMEDIATE');
    try {
      const result = change();
      this.run('COMMIT');
      return result;
    } catch (error) {
      if (this.sqlite.inTransaction) this.run('ROLLBACK');
      throw error;
    }
  }

  /** Differs from its last value when another connection has committed. */
  dataVersion(): number {
    return this.get<{ data_version: number }>('PRAGMA data_version')?.data_version ?? 0;
  }

  /** How long a statement waits for another process's lock. */
  setPatience(milliseconds: number): void {
    this.sqlite.pragma(`busy_timeout = ${milliseconds}`);
  }

  close(): void {
    this.sqlite.close();
  }

  /** The schema's version. One that we do not know is refused before anything is written. */
  version(): number {
    const version = this.get<{ user_version: number }>('PRAGMA user_version')?.user_version ?? 0;
    if (version <= SCHEMA_VERSION) return version;
    throw new UserError(
      `${this.path} was written by a newer screener (database version ${version}; this one knows ${SCHEMA_VERSION}). ` +
        'Upgrade screener. Nothing was changed.',
    );
  }

  private statement(sql: string): Sqlite.Statement {
    let statement = this.statements.get(sql);
    if (!statement) {
      statement = this.sqlite.prepare(sql);
      this.statements.set(sql, statement);
    }
    return statement;
  }

  private migrate(): void {
    // WAL needs memory that all its users share, which a network file system cannot give.
    if (this.path !== ':memory:' && !isSharedFileSystem(dirname(this.path))) this.enterWalMode();
    this.write(() => {
      for (const statements of MIGRATIONS.slice(this.version()).flat()) this.sqlite.exec(statements);
      this.sqlite.pragma(`user_version = ${SCHEMA_VERSION}`);
    });
  }

  /** SQLite does not wait for the lock that this needs, and two first calls may meet here. */
  private enterWalMode(): void {
    const deadline = Date.now() + BUSY_MILLISECONDS;
    for (;;) {
      try {
        this.sqlite.pragma('journal_mode = WAL');
        return;
      } catch (error) {
        if (!errorCode(error)?.startsWith('SQLITE_BUSY') || Date.now() > deadline) throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5 + Math.random() * 20);
      }
    }
  }
}
