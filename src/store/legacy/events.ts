import { readFlagfile } from '../../session/flagfiles';
import { logPath } from '../../session/log-files';
import { scanLog } from '../../session/log-scan';
import type { SessionEvent } from '../../session/transition';
import { exitCodes, type SessionSettings, waitTexts } from '../../session/variables';
import { changedAt, readClosing } from './old-log';

/** Long enough for a footer whose first line was read before its second was written. */
const FOOTER_BYTES = 512;

/**
 * What has happened to a job of screener.sh since `offset` in its log, and where to read on.
 * A log that has left running/ has ended, whatever it says. `openedAt` is the offset of the attempt's header.
 */
export function eventsInLog(
  settings: SessionSettings,
  { id, folder, openedAt, offset }: { id: string; folder: string; openedAt: number; offset: number },
): { events: SessionEvent[]; offset: number } {
  const logdir = settings.screener_logdir;
  const path = logPath(logdir, folder, id);
  const closing = readClosing(path, Math.max(openedAt, offset - FOOTER_BYTES), settings.session_timeout);
  const over = closing !== undefined || folder !== 'running';
  const at = closing?.at ?? changedAt(path);
  const events: SessionEvent[] = [];
  let reached = offset;
  for (let more = true; more; ) {
    const scan = scanLog(path, reached, waitTexts(settings), over);
    for (const marker of scan.markers) events.push({ kind: 'marker', marker, at });
    ({ more, offset: reached } = scan);
  }
  if (over)
    events.push({ kind: 'ended', outcome: closing?.outcome ?? { kind: 'lost' }, codes: exitCodes(settings), at });
  else events.push({ kind: 'flagfile', flagfile: readFlagfile(logdir, id), at });
  return { events, offset: reached };
}
