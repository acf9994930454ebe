import { asNumber } from '../../config/variable';
import { isEndState, isErrorState, LIVE_STATES } from '../../session/states';
import { openAttemptOf } from '../../store/attempts';
import { Standings, withReason } from '../../store/campaigns/standing';
import { areStranded } from '../../store/campaigns/stranded';
import { countByState, findSession, sessionsIn } from '../../store/sessions';
import { requireSession } from '../../supervisor/operations/find';
import { UsageError } from '../../system/errors';
import { plural } from '../../system/text';
import { flagValue } from '../flag-value';
import { currentWorkspace } from '../looking';
import { say, warn } from '../output/print';
import { paintFor, sessionLine } from '../output/session-line';
import { untilEndedWithBar } from '../output/with-progress';
import type { ScreenerCall } from '../screener-variables';

const MAX_NAMED = 20;

export async function run({ args, flags, config }: ScreenerCall): Promise<number> {
  const seconds = flagValue(flags, 'timeout', asNumber) ?? Infinity;
  const workspace = await currentWorkspace(config);
  const { db } = workspace;
  const { screen_id: ownId = '', SCREENER_ATTEMPT: ownKey } = process.env;
  const own = ownKey && openAttemptOf(db, ownId)?.key === ownKey ? ownId : undefined;
  const named = args.map((name) => requireSession(db, name));
  if (named.some(({ id }) => id === own)) throw new UsageError(`"${own}" cannot wait for its own end.`);
  const sessions = args.length > 0 ? named : sessionsIn(db, ['queued', ...LIVE_STATES]).filter(({ id }) => id !== own);
  const states = await untilEndedWithBar(
    workspace,
    sessions.map(({ id }) => id),
    seconds * 1000,
  );

  const notDone = [...states].filter(([, state]) => state !== 'done');
  const paint = await paintFor(process.stderr);
  const standings = new Standings(workspace, Date.now());
  for (const [id] of notDone.slice(0, MAX_NAMED)) {
    const session = findSession(db, id);
    if (session) process.stderr.write(`  ${sessionLine(withReason(session, standings.of(id)), paint)}\n`);
    else say(`  ${id}: forgotten`);
  }
  const unended = notDone.filter(([, state]) => state && !isEndState(state)).map(([id]) => id);
  const some = plural(unended.length, 'session');
  if (unended.length > 0 && (seconds === Infinity || areStranded(db, unended))) {
    warn(`${some} cannot start until a failure is dealt with; see "screener campaign list".`);
  } else if (unended.length > 0) warn(`${some} had not ended after ${seconds} s.`);
  else if (notDone.length > 0) warn(`${notDone.length} of ${plural(states.size, 'session')} did not end as done.`);
  else if (args.length === 0) {
    const errors = [...countByState(db)].reduce((sum, [state, count]) => sum + (isErrorState(state) ? count : 0), 0);
    if (errors > 0) warn(`${plural(errors, 'session')} had ended badly before this wait began; see "screener list".`);
  }
  return notDone.length > 0 ? 1 : 0;
}
