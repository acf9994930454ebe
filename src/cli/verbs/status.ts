import { type Standing, Standings, withReason } from '../../store/campaigns/standing';
import type { Database } from '../../store/database';
import { type StoredSession, selectSessions } from '../../store/sessions';
import { lookUpSession, unknownSession } from '../../supervisor/operations/find';
import { posixRegex } from '../../system/posix-regex';
import { currentWorkspace, readSettled } from '../looking';
import { printJson, printLines } from '../output/print';
import { sessionJson } from '../output/session-json';
import { paintFor, sessionLine } from '../output/session-line';
import type { ScreenerCall } from '../screener-variables';

export async function run({ args: [name = ''], flags, config }: ScreenerCall): Promise<number> {
  const workspace = await currentWorkspace(config);
  const sessions = await readSettled(workspace, () => matching(workspace.db, name));
  if (sessions.length === 0) throw unknownSession(workspace.db, name);
  const paint = await paintFor(process.stdout);
  const standings = new Standings(workspace, Date.now());
  const explained = sessions.map((session) => explain(session, standings.of(session.id)));
  if (flags['json'])
    printJson(explained.map(({ session, why }) => ({ ...sessionJson(workspace.logdir, session), ...why })));
  else printLines(explained.map(({ session }) => `  ${sessionLine(session, paint)}`));
  return 0;
}

function explain(session: StoredSession, standing: Standing | undefined): { session: StoredSession; why: object } {
  const why = { campaign: standing?.campaign ?? null, reasons: standing?.obstacles ?? [] };
  return { session: withReason(session, standing), why };
}

function matching(db: Database, name: string): StoredSession[] {
  const exact = lookUpSession(db, name);
  if (exact) return [exact];
  const pattern = posixRegex(name, 'What is not the id of a session');
  return selectSessions(db, '1').filter(({ id }) => pattern.test(id));
}
