import { isState, STATES } from '../../session/states';
import { IS_PURGED } from '../../store/logs';
import { selectSessions } from '../../store/sessions';
import { currentWorkspace, readSettled } from '../looking';
import { printJson, printLines, say } from '../output/print';
import { sessionJson } from '../output/session-json';
import { datedLines, paintFor } from '../output/session-line';
import type { ScreenerCall } from '../screener-variables';
import { warnOfUndelivered } from '../undelivered';

export async function run({ verb, flags, config }: ScreenerCall): Promise<number> {
  const workspace = await currentWorkspace(config);
  const kind = verb.slice('list-'.length);
  const where = kind === 'archive' ? IS_PURGED : `${isState(kind) ? `state = '${kind}' AND ` : ''}NOT ${IS_PURGED}`;
  const sessions = await readSettled(workspace, () => selectSessions(workspace.db, where));
  const { date_format } = config.values;
  const paint = await paintFor(process.stdout);

  if (flags['json']) printJson(sessions.map((session) => sessionJson(workspace.logdir, session)));
  else if (verb !== 'list') printLines(datedLines(sessions, date_format, paint));
  else if (sessions.length === 0 && process.stdout.isTTY)
    say(`No sessions in ${workspace.logdir}. "screener run <csv>" starts some.`);
  else {
    for (const state of STATES) {
      const group = sessions.filter((session) => session.state === state);
      if (group.length > 0)
        printLines([paint(`List of ${state}:`, state)].concat(datedLines(group, date_format, paint)));
    }
  }
  warnOfUndelivered(workspace, config);
  return 0;
}
