import type { Database } from '../../store/database';
import { type StoredSession, selectSessions } from '../../store/sessions';
import { lookUpSession, unknownSession } from '../../supervisor/operations/find';
import { posixRegex } from '../../system/posix-regex';
import { currentWorkspace, readSettled } from '../looking';
import { printJson, printLines } from '../output/print';
import { sessionJson } from '../output/session-json';
import { sessionLine } from '../output/session-line';
import type { ScreenerCall } from '../screener-variables';

export async function run({ args: [name = ''], flags, config }: ScreenerCall): Promise<number> {
  const workspace = await currentWorkspace(config);
  const sessions = await readSettled(workspace, () => matching(workspace.db, name));
  if (sessions.length === 0) throw unknownSession(workspace.db, name);
  if (flags['json']) printJson(sessions.map((session) => sessionJson(workspace.logdir, session)));
  else printLines(sessions.map((session) => `  ${sessionLine(session)}`));
  return 0;
}

function matching(db: Database, name: string): StoredSession[] {
  const exact = lookUpSession(db, name);
  if (exact) return [exact];
  const pattern = posixRegex(name, 'What is not the id of a session');
  return selectSessions(db, '1').filter(({ id }) => pattern.test(id));
}
