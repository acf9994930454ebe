import { hasEnded, inCriticalSection, isLive, type Session, shownInfo, shownTitle } from '../session/session';
import { quoteWords } from '../system/shell';
import { plainLine } from '../system/text';
import type { NextStep, SessionFacts } from './api';

export function sessionFacts(session: Session, log: string | null): SessionFacts {
  const ended = hasEnded(session) ? session : undefined;
  const startedAt = isLive(session) ? session.startedAt : ended?.startedAt;
  return {
    id: session.id,
    state: session.state,
    title: shownTitle(session),
    command: session.command,
    attempt: session.attempt,
    exitCode: ended?.exitCode ?? null,
    cause: ended?.cause ?? null,
    inCriticalSection: inCriticalSection(session),
    phase: session.display.phase || null,
    location: session.display.location || null,
    info: shownInfo(session) || null,
    log,
    startedAt: typeof startedAt === 'number' ? new Date(startedAt).toISOString() : null,
    endedAt: ended ? new Date(ended.endedAt).toISOString() : null,
  };
}

const HAPPENED: Readonly<Record<string, string>> = {
  queued: 'is queued',
  running: 'is running',
  waiting: 'waits for an operator',
  delayed: 'waits for its timer',
  condition: 'waits for a condition',
  critical: 'has ended as critical',
  serious: 'has ended as serious',
  interrupted: 'was interrupted',
  illegal: 'has ended as illegal',
  timeouted: 'has timed out',
  failed: 'has failed',
  done: 'is done',
};

/** `detail` is what the history notes, such as who cleared it. */
export function whatHappened(facts: SessionFacts, detail?: string): string {
  const reason = facts.cause ?? (facts.endedAt ? detail : facts.info);
  const code = facts.exitCode && facts.state !== 'done' ? ` (exit code ${facts.exitCode})` : '';
  const sentence = plainLine(`The session ${facts.id} ${HAPPENED[facts.state]}${code}${reason ? `: ${reason}` : ''}`);
  const down = facts.inCriticalSection
    ? ` It ${facts.endedAt ? 'stopped' : 'is'} inside its critical section, so the service may be down.`
    : '';
  return `${sentence.replace(/[.!?]?$/, (mark) => mark || '.')}${down}`;
}

/** A command that works in a fresh shell, whatever logdir that has. */
export function screenerCommand(logdir: string, ...words: string[]): string {
  return quoteWords(['screener', `--logdir=${logdir}`, ...words]);
}

export function nextSteps(logdir: string, { id, state, endedAt }: SessionFacts): NextStep[] {
  const step = (purpose: string, verb: string): NextStep => ({ purpose, command: screenerCommand(logdir, verb, id) });
  const read = step('Read the log', 'less');
  if (state === 'done') return [read];
  if (state === 'queued') return [step('See where it stands', 'status')];
  if (endedAt) return [read, step('Run it again', 'restart'), step('Or, once it is mended by hand', `clear-${state}`)];
  const watch = step('Watch it', 'attach');
  if (state === 'waiting') return [step('Let it go on', 'continue'), watch];
  return state === 'delayed' ? [step('Cut the wait short', 'wakeup'), watch] : [watch];
}
