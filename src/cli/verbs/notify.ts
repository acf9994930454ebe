import { isEventName, isUrgent } from '../../notify/events';
import { nextSteps, sessionFacts } from '../../notify/facts';
import { logTail, shortened } from '../../notify/log-tail';
import { type Route, routesFor, sameRoute, shownRoute } from '../../notify/routes';
import { idProblem } from '../../session/id';
import { readContext, storeContext } from '../../store/contexts';
import type { Database } from '../../store/database';
import { foreignHost } from '../../store/host';
import { logOf } from '../../store/logs';
import { addToOutbox, type Notice } from '../../store/outbox';
import type { StoredSession } from '../../store/sessions';
import { inspectWorkspace, openWorkspace } from '../../store/workspace';
import { ensureSupervisor, pokeSupervisor } from '../../supervisor/control';
import { lookUpSession } from '../../supervisor/operations/find';
import { UsageError } from '../../system/errors';
import { callerOf, logCommand } from '../caller';
import { say } from '../output/print';
import type { ScreenerCall, ScreenerConfig } from '../screener-variables';

const MAX_TEXT = 10_000;
const USAGE = 'Usage: screener notify <id> [<event>] <text>';

export async function run(call: ScreenerCall): Promise<number> {
  if (call.flags['test']) return (await import('./notify-test')).run(call);
  const { config } = call;
  const { id, event, text } = parseWords(call.args);
  const { db: known } = inspectWorkspace(config.values);
  const session = lookUpSession(known, id);
  const own = routesFor(config.texts, event);
  const inherited = routesOfSession(known, session, event).filter(
    (route) => !own.some((each) => sameRoute(each, route)),
  );
  const routes = [...own, ...inherited].map(shownRoute).join(', ');
  if (routes === '') say(`Nothing was sent: no variable such as email_${event} names a recipient.`);
  else if (config.values.dry_run) say(`Would notify: ${routes}.`);
  if (routes === '' || config.values.dry_run) return 0;

  const workspace = openWorkspace(config.values);
  const { db } = workspace;
  logCommand(config);
  const notice = noticeOf(config, session?.id ?? id, event, text, session);
  const { context } = callerOf(config);
  const urgent = isUrgent(event);
  ensureSupervisor(workspace);
  db.write(() => {
    const contextId = own.length > 0 ? storeContext(db, context) : 0;
    addToOutbox(db, notice, [
      ...own.map((route) => ({ ...route, urgent, contextId, ownContext: true })),
      ...inherited.map((route) => ({ ...route, urgent, contextId: session?.contextId ?? 0, ownContext: false })),
    ]);
  });
  // A job on a cluster node may call us. The supervisor on the other machine sees the entry by itself.
  if (!foreignHost(workspace)) pokeSupervisor(workspace);
  say(`Notifying: ${routes}.`);
  return 0;
}

function parseWords([id, ...words]: readonly string[]): { id: string; event: string; text: string } {
  const [event = '', text] = words.length === 1 ? ['warning', ...words] : words;
  if (id === undefined || text === undefined) throw new UsageError(`An argument is missing. ${USAGE}`);
  if (words.length > 2) throw new UsageError(`"${words[2]}" is one too many: put the text in quotes. ${USAGE}`);
  if (!isEventName(event)) {
    throw new UsageError(`The event must be a word such as "warning", but is ${JSON.stringify(event)}. ${USAGE}`);
  }
  // The name of a resource may hold a slash.
  const problem = idProblem(id.replaceAll('/', '_'));
  if (problem) throw new UsageError(`The id ${JSON.stringify(id)} ${problem}.`);
  return { id, event, text: shortened(text, MAX_TEXT) };
}

/** A job does not see the options that it was started with, yet its warnings belong to the same people. */
function routesOfSession(db: Database, session: StoredSession | undefined, event: string): Route[] {
  return typeof session?.contextId === 'number' ? routesFor(readContext(db, session.contextId).settings, event) : [];
}

function noticeOf(
  { values }: ScreenerConfig,
  id: string,
  event: string,
  text: string,
  session?: StoredSession,
): Notice {
  const logdir = values.screener_logdir;
  const facts = session ? sessionFacts(session, logOf(logdir, session)) : null;
  return {
    event,
    at: new Date().toISOString(),
    id,
    title: text,
    text,
    next: facts ? nextSteps(logdir, facts) : [],
    host: values.screener_host,
    logdir,
    session: facts,
    logTail: facts?.log ? logTail(facts.log, values.notify_log_lines) : null,
  };
}
