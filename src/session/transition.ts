import type { Marker } from './markers';
import { causeOf, type ExitCodes, endState, exitCodeOf, type Outcome } from './outcome';
import { BLANK_DISPLAY, type Gate, hasEnded, isLive, type LiveSession, type Session } from './session';
import type { GateMode } from './states';

export type SessionEvent = { at: number } & (
  | { kind: 'queued' }
  | { kind: 'admitted' }
  | { kind: 'started'; pid: number }
  | { kind: 'marker'; marker: Marker }
  /** What is in the folder now. */
  | { kind: 'flagfile'; flagfile: { mode: GateMode; message: string } | null }
  | { kind: 'ended'; outcome: Outcome; codes: ExitCodes }
  | { kind: 'cleared' }
);

const MAX_METRICS = 32;

/** The only way in which a session changes. An event that does not apply gives the same session back. */
export function transition(session: Session, event: SessionEvent): Session {
  const { id, title, command, attempt, display, metrics } = session;
  const base = { id, title, command, attempt, display, metrics, since: event.at };
  switch (event.kind) {
    case 'queued':
      return hasEnded(session) ? { ...base, state: 'queued', display: BLANK_DISPLAY, metrics: {} } : session;
    case 'admitted':
      return session.state === 'queued' ? { ...session, attempt: attempt + 1 } : session;
    case 'started':
      if (session.state !== 'queued') return session;
      return {
        ...base,
        state: 'running',
        startedAt: event.at,
        pid: event.pid,
        gate: { kind: 'none' },
        criticalSince: null,
        criticalTime: 0,
        failure: null,
      };
    case 'marker':
      return isLive(session) ? afterMarker(session, event.marker, event.at) : session;
    case 'flagfile':
      return isLive(session) ? withGate(session, gateAfterFlagfile(session.gate, event.flagfile), event.at) : session;
    case 'ended': {
      if (hasEnded(session)) return session;
      const live = isLive(session) ? session : undefined;
      const criticalSince = live?.criticalSince ?? null;
      const state = endState(event.outcome, criticalSince !== null, event.codes);
      return {
        ...base,
        state,
        startedAt: live?.startedAt ?? null,
        endedAt: event.at,
        exitCode: exitCodeOf(event.outcome),
        cause: state === 'done' ? null : causeOf(event.outcome, live?.failure ?? null),
        killed: event.outcome.kind === 'killed',
        inCriticalSection: state === 'critical' && criticalSince !== null,
        criticalTime: live ? criticalTimeUntil(live, event.at) : 0,
      };
    }
    case 'cleared':
      if (!hasEnded(session) || session.state === 'done') return session;
      return { ...session, state: 'done', since: event.at, cause: null, inCriticalSection: false };
  }
}

export function criticalTimeUntil(session: LiveSession, at: number): number {
  return session.criticalTime + Math.max(0, at - (session.criticalSince ?? at));
}

function afterMarker(session: LiveSession, marker: Marker, at: number): LiveSession {
  switch (marker.kind) {
    case 'critical':
      if (marker.inside) return session.criticalSince === null ? { ...session, criticalSince: at } : session;
      return { ...session, criticalSince: null, criticalTime: criticalTimeUntil(session, at) };
    case 'display':
      if (session.display[marker.field] === marker.text) return session;
      return { ...session, display: { ...session.display, [marker.field]: marker.text } };
    case 'failure':
      return { ...session, failure: marker.cause };
    case 'metric':
      if (!Object.hasOwn(session.metrics, marker.name) && Object.keys(session.metrics).length >= MAX_METRICS) {
        return session;
      }
      return { ...session, metrics: { ...session.metrics, [marker.name]: marker.value } };
    default:
      return withGate(session, gateAfterMarker(session.gate, marker), at);
  }
}

function gateAfterMarker(gate: Gate, marker: Extract<Marker, { mode: GateMode }>): Gate {
  const same = gate.kind !== 'none' && gate.mode === marker.mode;
  // A flagfile outranks every line: the job is held for as long as it is there.
  if (gate.kind === 'flagfile') return same && marker.kind === 'gate-info' ? { ...gate, said: marker.text } : gate;
  if (marker.kind === 'gate-resume') return same || gate.kind === 'announced' ? { kind: 'none' } : gate;
  if (marker.kind === 'gate-start') return { kind: 'announced', mode: marker.mode, said: '' };
  // Lines from the job's last poll can arrive after the release.
  if (same && gate.kind === 'released') return gate;
  if (marker.kind === 'gate-info') return { kind: 'announced', mode: marker.mode, said: marker.text };
  return same ? gate : { kind: 'announced', mode: marker.mode, said: '' };
}

function gateAfterFlagfile(gate: Gate, flagfile: { mode: GateMode; message: string } | null): Gate {
  if (!flagfile) return gate.kind === 'flagfile' ? { kind: 'released', mode: gate.mode } : gate;
  if (gate.kind === 'flagfile' && gate.mode === flagfile.mode && gate.message === flagfile.message) return gate;
  return { kind: 'flagfile', ...flagfile, said: 'said' in gate && gate.mode === flagfile.mode ? gate.said : '' };
}

function withGate(session: LiveSession, gate: Gate, at: number): LiveSession {
  if (gate === session.gate) return session;
  const state = 'said' in gate ? gate.mode : 'running';
  return { ...session, gate, state, since: state === session.state ? session.since : at };
}
