import { parseValues } from '../config/load';
import { logPath } from '../session/log-files';
import { hasEnded, type Session } from '../session/session';
import { readContext, type StoredContext } from '../store/contexts';
import type { Database } from '../store/database';
import { readMeta } from '../store/meta';
import { addToOutbox, type Notice } from '../store/outbox';
import { isUrgent } from './events';
import { nextSteps, screenerCommand, sessionFacts, whatHappened } from './facts';
import { logTail } from './log-tail';
import { type Route, routesFor } from './routes';
import { notifyVariables } from './variables';

/** Something that concerns no single session. */
export interface Announcement {
  /** A `breaker` is as urgent as a critical, and goes to the recipients of `critical` too. */
  event: 'breaker' | 'summary';
  /** The campaign's name. The subject is `SCREENER <event> <title> (<id>)`. */
  id: string;
  title: string;
  /** What happened and why; it may have several lines. */
  text: string;
  /** What to type next: `words` follow `screener --logdir=...`. */
  next: readonly { purpose: string; words: readonly string[] }[];
}

const knownRoutes = new WeakMap<StoredContext, Map<string, Route[]>>();

/** Notifies of the state that a session has just entered. Inside the `write` that changes it. */
export function postState(db: Database, session: Session, detail?: string): void {
  const sql = 'SELECT context_id, log_folder FROM sessions WHERE id = ?';
  const [contextId, folder] = db.tuples<[number | null, string | null]>(sql, session.id)[0] ?? [];
  if (typeof contextId !== 'number') return;
  const context = readContext(db, contextId);
  const routes = cachedRoutes(context, session.state);
  if (routes.length === 0) return;
  const logdir = context.values.screener_logdir;
  const log = logPath(logdir, hasEnded(session) ? session.state : 'running', session.id);
  const facts = sessionFacts(session, folder && session.state !== 'queued' ? log : null);
  const lines = parseValues(notifyVariables, context.settings).notify_log_lines;
  post(db, contextId, routes, {
    event: session.state,
    at: new Date(session.since).toISOString(),
    id: session.id,
    title: facts.title,
    text: whatHappened(facts, detail),
    next: nextSteps(logdir, facts),
    session: facts,
    // Read now: by the time it is sent, a restart may have added to the log.
    logTail: folder && facts.log ? logTail(logPath(logdir, folder, session.id), lines) : null,
  });
}

/** Notifies with the settings of that context. Inside a `write`; a command pokes the supervisor afterwards. */
export function announce(db: Database, contextId: number, { next, ...announcement }: Announcement): void {
  const context = readContext(db, contextId);
  const routes = cachedRoutes(context, announcement.event);
  if (routes.length === 0) return;
  const logdir = context.values.screener_logdir;
  post(db, contextId, routes, {
    ...announcement,
    at: new Date().toISOString(),
    next: next.map(({ purpose, words }) => ({ purpose, command: screenerCommand(logdir, ...words) })),
    session: null,
    logTail: null,
  });
}

function post(db: Database, contextId: number, routes: Route[], notice: Omit<Notice, 'host' | 'logdir'>): void {
  const { screener_logdir: logdir, screener_host } = readContext(db, contextId).values;
  const urgent = isUrgent(notice.event);
  addToOutbox(
    db,
    { ...notice, host: readMeta(db, 'host') ?? screener_host, logdir },
    routes.map((route) => ({ ...route, urgent, contextId, ownContext: false })),
  );
}

function cachedRoutes(context: StoredContext, event: string): Route[] {
  const byEvent = knownRoutes.get(context) ?? new Map<string, Route[]>();
  const routes = byEvent.get(event) ?? routesFor(context.settings, event);
  knownRoutes.set(context, byEvent.set(event, routes));
  return routes;
}
