import { parseValues } from '../config/load';
import { type SessionSettings, sessionVariables } from '../session/variables';
import type { Database } from './database';

/** What a call gives the jobs that it starts. They keep it, whoever started the supervisor. */
export interface Context {
  env: Readonly<Record<string, string>>;
  cwd: string;
  umask: number;
  /** The text of every variable, the plugins' too. */
  settings: Readonly<Record<string, string>>;
  /** The variables that were given as options; a restart keeps these. */
  options: readonly string[];
}

export interface StoredContext extends Context {
  values: SessionSettings;
}

const CACHED_CONTEXTS = 256;
const caches = new WeakMap<Database, Map<number, StoredContext>>();

export function storeContext(db: Database, { env, cwd, umask, settings, options }: Context): number {
  const data = JSON.stringify({ env, cwd, umask, settings, options });
  return Number(db.run('INSERT INTO contexts (data) VALUES (?)', data).lastInsertRowid);
}

export function readContext(db: Database, id: number): StoredContext {
  let cache = caches.get(db);
  if (!cache || cache.size > CACHED_CONTEXTS) {
    cache = new Map();
    caches.set(db, cache);
  }
  let context = cache.get(id);
  if (!context) {
    const stored = JSON.parse(
      db.get<{ data: string }>('SELECT data FROM contexts WHERE id = ?', id)?.data ?? '',
    ) as Context;
    context = { ...stored, values: parseValues(sessionVariables, stored.settings) };
    cache.set(id, context);
  }
  return context;
}

/** Environments hold secrets, so none is kept once every session that could still use it is done and notified. */
export function eraseSpentEnvironments(db: Database): void {
  db.run(`
    UPDATE contexts SET data = json_set(data, '$.env', json('{}'))
    WHERE json_extract(data, '$.env') != '{}'
      AND id NOT IN (SELECT context_id FROM sessions WHERE state != 'done' AND context_id IS NOT NULL)
      AND id NOT IN (SELECT context_id FROM outbox WHERE state != 'sent')`);
}
