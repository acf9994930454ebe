import type { Listed } from '../../session/session';
import { isState, STATES, type State } from '../../session/states';
import { selectListed } from '../../store/listing';
import { IS_PURGED } from '../../store/logs';
import { selectSessions } from '../../store/sessions';
import { untilLogsSettled } from '../../supervisor/operations/refresh';
import { currentWorkspace, readSettled } from '../looking';
import { mayBeTerminal, printJson, printOnly, say } from '../output/print';
import { sessionJson } from '../output/session-json';
import { datedLines, NO_PAINT, paintFor } from '../output/session-line';
import type { ScreenerCall } from '../screener-variables';
import { warnOfUndelivered } from '../undelivered';

export async function run({ verb, flags, config }: ScreenerCall): Promise<number> {
  const workspace = await currentWorkspace(config);
  const kind = verb.slice('list-'.length);
  const where = kind === 'archive' ? IS_PURGED : `${isState(kind) ? `state = '${kind}' AND ` : ''}NOT ${IS_PURGED}`;
  if (flags['json']) {
    const sessions = await readSettled(workspace, () => selectSessions(workspace.db, where));
    printJson(sessions.map((session) => sessionJson(workspace.logdir, session)));
  } else {
    const sessions = selectListed(workspace.db, where);
    await untilLogsSettled(workspace);
    const terminal = mayBeTerminal() && process.stdout.isTTY;
    const paint = terminal ? await paintFor(process.stdout) : NO_PAINT;
    const linesOf = (some: Listed[]): string[] => datedLines(some, config.values.date_format, paint);
    const groupOf = (state: State): string[] => {
      const group = sessions.filter((session) => session.state === state);
      return group.length > 0 ? [paint(`List of ${state}:`, state), linesOf(group).join('\n')] : [];
    };
    printOnly(verb === 'list' ? STATES.flatMap(groupOf) : linesOf(sessions));
    if (terminal && verb === 'list' && sessions.length === 0) {
      say(`No sessions in ${workspace.logdir}. "screener run <csv>" starts some.`);
    }
  }
  warnOfUndelivered(workspace, config);
  return 0;
}
