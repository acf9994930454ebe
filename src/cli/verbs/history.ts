import { attemptsOf } from '../../store/attempts';
import { type HistoryEntry, historyOf } from '../../store/history';
import { requireSession } from '../../supervisor/operations/find';
import { plainLine } from '../../system/text';
import { formatTime } from '../../system/time';
import { currentWorkspace } from '../looking';
import { printJson, printLines } from '../output/print';
import { isoTime } from '../output/session-json';
import type { ScreenerCall } from '../screener-variables';

export async function run({ args: [name = ''], flags, config }: ScreenerCall): Promise<number> {
  const { db } = await currentWorkspace(config);
  const { id } = requireSession(db, name);
  const attempts = attemptsOf(db, id);
  const entries = historyOf(db, id).map(({ at, attempt, event, state, detail }) => {
    const end =
      event === 'state' ? attempts.find((each) => each.number === attempt && each.state === state) : undefined;
    // A session is queued for the attempt that it does not have yet.
    const number = event === 'state' && state === 'queued' ? attempt + 1 : attempt;
    return { at, attempt: number, event, state, exitCode: end?.exitCode ?? null, detail };
  });
  if (flags['json']) printJson(entries.map((entry) => ({ ...entry, at: isoTime(entry.at) })));
  else {
    printLines(
      entries.map((entry) => {
        const parts = [describe(entry), entry.exitCode === null ? '' : `(exit ${entry.exitCode})`, entry.detail];
        return plainLine(
          `${formatTime('%F %T', entry.at)}  attempt ${entry.attempt}  ${parts.filter(Boolean).join(' ')}`,
        );
      }),
    );
  }
  return 0;
}

function describe({ event, state }: Pick<HistoryEntry, 'event' | 'state'>): string {
  const texts = {
    state,
    note: '',
    'critical-enter': 'entered a critical section',
    'critical-leave': 'left the critical section',
  };
  return texts[event];
}
