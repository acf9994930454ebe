import { createHash } from 'node:crypto';
import { plainLine, plural, stripEscapes } from '../system/text';
import { formatSpan, formatTime } from '../system/time';
import type { Message, NextStep, Notification } from './api';
import { isUrgent } from './events';
import { screenerCommand } from './facts';
import { shortened } from './log-tail';

const MAX_TITLE = 200;
const MAX_VALUE = 1000;
const MAX_BRIEF = 300;

type Wording = Pick<Message, 'event' | 'subject' | 'body' | 'brief'>;

/** The message for one recipient: of one notification, or a digest of several. */
export function composeMessage(recipient: string, notifications: readonly Notification[]): Message {
  const [first] = notifications;
  if (!first) throw new Error('a message needs a notification');
  const parts = [recipient, ...notifications.map(({ key }) => key)];
  return {
    key: createHash('sha256').update(parts.join('\n')).digest('hex').slice(0, 32),
    urgent: isUrgent(first.event),
    recipients: recipient === '' ? [] : recipient.split(' '),
    ...(notifications.length === 1 ? single(first) : digest(first, notifications)),
    notifications,
  };
}

function single(notification: Notification): Wording {
  const { event, id, title, next } = notification;
  const text = stripEscapes(notification.text).split(/\r?\n/).map(plainLine).join('\n');
  return {
    event,
    subject: `SCREENER ${event} ${oneLine(title, MAX_TITLE)} (${oneLine(id, MAX_TITLE)})`,
    body: paragraphs(text, table(factsOf(notification)), steps(next)),
    brief: oneLine(text, MAX_BRIEF),
  };
}

function digest({ host, logdir }: Notification, notifications: readonly Notification[]): Wording {
  const events = [...new Set(notifications.map(({ event }) => event))];
  const groups = events.map((event) => ({ event, members: notifications.filter((each) => each.event === event) }));
  const counts = groups.map(({ event, members }) => `${members.length} ${event}`).join(', ');
  const lists = groups.map(({ event, members }) => `${event}:\n${members.map(digestLine).join('\n')}`);
  const restart = { purpose: 'Run the failed and timeouted again', words: ['restart', '--all'] };
  const next = [
    { purpose: 'See where they stand now', words: ['list'] },
    ...(events.includes('waiting') ? [{ purpose: 'Go through the waiting, one by one', words: ['auto'] }] : []),
    ...(events.includes('failed') || events.includes('timeouted') ? [restart] : []),
  ].map(({ purpose, words }) => ({ purpose, command: screenerCommand(logdir, ...words) }));
  const opening = `${plural(notifications.length, 'notification')} came in a short time on ${plainLine(host)}: ${counts}.`;
  return {
    event: 'digest',
    subject: `SCREENER digest ${shortened(counts, MAX_TITLE)} (${plainLine(host)})`,
    body: paragraphs(opening, steps(next), ...lists),
    brief: oneLine(`${counts}: ${notifications.map(({ id }) => id).join(' ')}`, MAX_BRIEF),
  };
}

function digestLine({ at, id, title, session, event }: Notification): string {
  const code = session?.exitCode && event !== 'done' ? `exit code ${session.exitCode}` : '';
  const details = [title === id ? '' : `'${title}'`, session?.cause ?? (code || session?.info)].filter(Boolean);
  return `  ${formatTime('%F %T', Date.parse(at))} ${oneLine([id, ...details].join('  '), MAX_BRIEF)}`;
}

function factsOf({ at, host, logdir, session }: Notification): [string, string | null | undefined][] {
  const ran = session?.startedAt && session.endedAt && Date.parse(session.endedAt) - Date.parse(session.startedAt);
  return [
    ['Title', session?.title === session?.id ? null : session?.title],
    ['State', session?.state],
    ['Command', session?.command],
    ['Phase', session?.phase],
    ['Location', session?.location],
    ['Info', session?.info],
    ['Attempt', session && session.attempt > 1 ? String(session.attempt) : null],
    ['Ran for', typeof ran === 'number' ? formatSpan(ran) : null],
    ['Time', formatTime('%F %T %z', Date.parse(at))],
    ['Host', host],
    session?.log ? ['Log', session.log] : ['Logdir', logdir],
  ];
}

function table(rows: readonly [string, string | null | undefined][]): string {
  return rows
    .flatMap(([name, value]) => (value ? `  ${`${name}:`.padEnd(10)}${oneLine(value, MAX_VALUE)}` : []))
    .join('\n');
}

function steps(next: readonly NextStep[]): string {
  return next.map(({ purpose, command }) => `${purpose}:\n  ${plainLine(command)}`).join('\n');
}

function paragraphs(...texts: string[]): string {
  return `${texts.filter(Boolean).join('\n\n')}\n`;
}

function oneLine(text: string, length: number): string {
  return shortened(
    plainLine(text)
      .replace(/[\u2028\u2029]/g, ' ')
      .trim(),
    length,
  );
}
