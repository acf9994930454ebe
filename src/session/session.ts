import { type EndState, type GateMode, isEndState, isLiveState, type LiveState, type State } from './states';

/** What the job has said about itself in this attempt. An empty text is not shown. */
export interface Display {
  title: string;
  phase: string;
  location: string;
  info: string;
}

/** Why a job waits: its flagfile is there, or it has only announced it. `said` is the text of its latest INFO line. */
export type Gate =
  | { kind: 'flagfile'; mode: GateMode; message: string; said: string }
  | { kind: 'announced'; mode: GateMode; said: string }
  /** The flagfile is gone, and the job may not have noticed yet. */
  | { kind: 'released'; mode: GateMode }
  | { kind: 'none' };

interface SessionBase {
  id: string;
  /** The title that it was started with; the job may show another. */
  title: string;
  command: string;
  /** The number of the latest attempt; 0 before the first. */
  attempt: number;
  /** When it entered its state. All times are milliseconds since the epoch. */
  since: number;
  display: Display;
  metrics: Readonly<Record<string, number>>;
}

export interface QueuedSession extends SessionBase {
  state: 'queued';
}

export interface LiveSession extends SessionBase {
  state: LiveState;
  startedAt: number;
  /** `null` for a job that screener.sh started. */
  pid: number | null;
  gate: Gate;
  criticalSince: number | null;
  /** Milliseconds in the critical sections that it has left. */
  criticalTime: number;
  /** The cause of its latest FAILURE line. */
  failure: string | null;
}

export interface EndedSession extends SessionBase {
  state: EndState;
  /** `null` when it ended before it started. */
  startedAt: number | null;
  endedAt: number;
  exitCode: number | null;
  cause: string | null;
  /** An operator's `kill` ended it, so nothing may retry it unasked. */
  killed: boolean;
  inCriticalSection: boolean;
  criticalTime: number;
}

export type Session = QueuedSession | LiveSession | EndedSession;

export const BLANK_DISPLAY: Display = { title: '', phase: '', location: '', info: '' };

export function isLive(session: Session): session is LiveSession {
  return isLiveState(session.state);
}

export function hasEnded(session: Session): session is EndedSession {
  return isEndState(session.state);
}

export function shownTitle(session: Session): string {
  return session.display.title || session.title;
}

export function shownInfo(session: Session): string {
  return infoWith(session.display.info, isLive(session) ? session.gate : null);
}

/** The job's info and, while it waits, the gate's message. */
export function infoWith(info: string, gate: Gate | null): string {
  if (gate === null || !('said' in gate)) return info;
  const message = gate.said || (gate.kind === 'flagfile' ? gate.message : '');
  return info && message && info !== message ? `${info}; ${message}` : info || message;
}

export function inCriticalSection(session: Session): boolean {
  return isLive(session) ? session.criticalSince !== null : hasEnded(session) && session.inCriticalSection;
}

/** What a line of a list says of a session. */
export interface Listed extends Display {
  id: string;
  state: State;
  since: number;
  inCriticalSection: boolean;
  cause: string | null;
}

export function listed(session: Session): Listed {
  const { id, state, since, display } = session;
  const cause = hasEnded(session) ? session.cause : null;
  const shown = { ...display, title: shownTitle(session), info: shownInfo(session) };
  return { id, state, since, ...shown, inCriticalSection: inCriticalSection(session), cause };
}
