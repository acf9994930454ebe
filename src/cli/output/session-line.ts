import { hasEnded, inCriticalSection, type Session, shownInfo, shownTitle } from '../../session/session';
import { plainLine } from '../../system/text';
import { formatTime } from '../../system/time';

/** `<id>: '<title> <phase>' (<location>) [<info>] <state> in-critical-section <<cause>>`. Scripts cut it at the colon. */
export function sessionLine(session: Session): string {
  const { phase, location } = session.display;
  const info = shownInfo(session);
  let line = `${session.id}: '${shownTitle(session)}${phase && ` ${phase}`}'`;
  if (location) line += ` (${location})`;
  if (info) line += ` [${info}]`;
  line += ` ${session.state}`;
  if (inCriticalSection(session)) line += ' in-critical-section';
  if (hasEnded(session) && session.cause) line += ` <${session.cause}>`;
  return plainLine(line);
}

/** Neighbours in a list mostly share their second, so the last date is kept. */
export function datedLines(sessions: readonly Session[], dateFormat: string): string[] {
  let second = Number.NaN;
  let date = '';
  return sessions.map((session) => {
    if (Math.floor(session.since / 1000) !== second) {
      second = Math.floor(session.since / 1000);
      date = plainLine(formatTime(dateFormat, session.since));
    }
    return `  ${date} ${sessionLine(session)}`;
  });
}
