import { idForResource } from '../../session/id';
import type { Database } from '../../store/database';
import { findSession, type StoredSession, sessionIds } from '../../store/sessions';
import { UserError } from '../../system/errors';
import { didYouMean } from '../../system/suggest';

/** The session of an id, or of the resource that the id was made from. */
export function lookUpSession(db: Database, name: string): StoredSession | undefined {
  return findSession(db, name) ?? findSession(db, idForResource(name));
}

export function requireSession(db: Database, name: string): StoredSession {
  const session = lookUpSession(db, name);
  if (!session) throw unknownSession(db, name);
  return session;
}

export function unknownSession(db: Database, name: string): UserError {
  return new UserError(`There is no session "${name}".${didYouMean(name, sessionIds(db))}`);
}
