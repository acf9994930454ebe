import { type Listed, listed, type Session } from '../../session/session';
import { plainLine } from '../../system/text';
import { formatTime } from '../../system/time';
import type { Paint } from './colour';

export const NO_PAINT: Paint = (text) => text;

/** Output for a pipe loads nothing for colour. */
export async function paintFor(stream: NodeJS.WriteStream): Promise<Paint> {
  return stream.isTTY ? (await import('./colour')).paintOn(stream) : NO_PAINT;
}

export function sessionLine(session: Session, paint = NO_PAINT): string {
  return listLine(listed(session), paint);
}

/** `<id>: '<title> <phase>' (<location>) [<info>] <state> in-critical-section <<cause>>`. Scripts cut it at the colon. */
function listLine(session: Listed, paint: Paint): string {
  const { title, phase, location, info } = session;
  let said = `'${title}${phase && ` ${phase}`}'`;
  if (location) said += ` (${location})`;
  if (info) said += ` [${info}]`;
  let line = `${paint(plainLine(session.id), 'bold')}: ${plainLine(said)} ${paint(session.state, session.state)}`;
  if (session.inCriticalSection) line += ` ${paint('in-critical-section', 'alarm')}`;
  if (session.cause) line += ` ${paint(`<${plainLine(session.cause)}>`, 'bad')}`;
  return line;
}

/** Neighbours in a list mostly share their second, so the last date is kept. */
export function datedLines(sessions: readonly Listed[], dateFormat: string, paint = NO_PAINT): string[] {
  let second = Number.NaN;
  let date = '';
  return sessions.map((session) => {
    if (Math.floor(session.since / 1000) !== second) {
      second = Math.floor(session.since / 1000);
      date = paint(plainLine(formatTime(dateFormat, session.since)), 'faint');
    }
    return `  ${date} ${listLine(session, paint)}`;
  });
}
