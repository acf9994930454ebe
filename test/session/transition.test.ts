import fc from 'fast-check';
import { endState } from '../../src/session/outcome';
import { BLANK_DISPLAY, hasEnded, isLive, listed, shownInfo } from '../../src/session/session';
import { transition } from '../../src/session/transition';
import { Database } from '../../src/store/database';
import { selectListed } from '../../src/store/listing';
import { findSession, saveSession } from '../../src/store/sessions';

const codes = { critical: 199, serious: 198, interrupted: 190, illegal: 191, timeouted: 195 };
const queued = {
  id: 'a',
  title: 'a',
  command: 'x',
  state: 'queued',
  attempt: 0,
  since: 0,
  display: BLANK_DISPLAY,
  metrics: {},
};
const play = (events, from = queued) =>
  events.reduce((session, event, at) => transition(session, { at, ...event }), from);
const started = { kind: 'started', pid: 7 };
const marker = (kind, more = {}) => ({ kind: 'marker', marker: { kind, mode: 'waiting', ...more } });
const flagfile = (mode, message = '') => ({ kind: 'flagfile', flagfile: mode && { mode, message } });

test.each([
  [{ kind: 'exited', code: 0 }, 'done', 'done'],
  [{ kind: 'exited', code: 199 }, 'critical', 'critical'],
  [{ kind: 'exited', code: 198 }, 'serious', 'serious'],
  [{ kind: 'exited', code: 190 }, 'interrupted', 'critical'],
  [{ kind: 'exited', code: 191 }, 'illegal', 'critical'],
  [{ kind: 'exited', code: 195 }, 'timeouted', 'critical'],
  [{ kind: 'exited', code: 1 }, 'failed', 'critical'],
  [{ kind: 'exited', code: 130 }, 'interrupted', 'critical'],
  [{ kind: 'killed', code: 0 }, 'failed', 'critical'],
  [{ kind: 'killed', code: 190 }, 'failed', 'critical'],
  [{ kind: 'killed', code: 198 }, 'serious', 'serious'],
  [{ kind: 'silent', seconds: 1, code: 0 }, 'timeouted', 'critical'],
  [{ kind: 'lost' }, 'failed', 'critical'],
])('%j ends as %s, and inside a critical section as %s', (outcome, outside, inside) => {
  expect([endState(outcome, false, codes), endState(outcome, true, codes)]).toEqual([outside, inside]);
});

test('a late line from the last poll does not shut a gate that was opened', () => {
  const released = [started, marker('gate-start'), flagfile('waiting'), flagfile(null)];
  expect(play([...released, marker('gate-wait')]).state).toBe('running');
  expect(play([...released, marker('gate-start')]).state).toBe('waiting');
  expect(play([...released, marker('gate-resume'), marker('gate-wait')]).state).toBe('waiting');
});

test('the RESUME of one gate does not open the next, whose flagfile was seen first', () => {
  expect(play([started, flagfile('waiting'), marker('gate-resume')]).state).toBe('waiting');
});

test("an INFO line outranks the flagfile's message, which may arrive after the file", () => {
  const held = [started, flagfile('delayed'), flagfile('delayed', 'until noon')];
  expect(shownInfo(play(held))).toBe('until noon');
  expect(shownInfo(play([...held, marker('gate-info', { mode: 'delayed', text: '5 min left' })]))).toBe('5 min left');
});

test('time in critical sections adds up', () => {
  const critical = (inside, at) => ({ ...marker('critical', { inside }), at });
  const end = { kind: 'ended', outcome: { kind: 'lost' }, codes, at: 100 };
  const session = play([started, critical(true, 10), critical(true, 12), critical(false, 15), critical(true, 90), end]);
  expect(session).toMatchObject({ state: 'critical', criticalTime: 15, cause: 'lost', inCriticalSection: true });
});

const mode = fc.constantFrom('waiting', 'delayed', 'condition');
const code = fc.constantFrom(0, 1, 130, 190, 198, 199);
const anyEvent = fc.oneof(
  fc.constantFrom({ kind: 'queued' }, { kind: 'admitted' }, started, { kind: 'cleared' }, flagfile(null)),
  mode.map((each) => flagfile(each)),
  fc.boolean().map((inside) => marker('critical', { inside })),
  fc.string().map((text) => marker('display', { field: 'info', text })),
  fc.string().map((cause) => marker('failure', { cause })),
  fc.nat().map((value) => marker('metric', { name: 'bytes', value })),
  fc
    .tuple(fc.constantFrom('gate-start', 'gate-wait', 'gate-resume', 'gate-info'), mode)
    .map(([kind, each]) => marker(kind, { mode: each, text: 'x' })),
  fc
    .record({ kind: fc.constantFrom('exited', 'killed', 'silent', 'lost'), code, seconds: fc.constant(1) })
    .map((outcome) => ({ kind: 'ended', outcome, codes })),
);

test('in any order of events, only exit 0 or an operator makes a session done, and the store keeps it whole', () => {
  const db = new Database(':memory:');
  const property = fc.property(fc.array(anyEvent, { maxLength: 40, size: 'max' }), (events) => {
    let session = queued;
    for (const [at, event] of events.entries()) {
      const next = transition(session, { ...event, at });
      const succeeded = event.kind === 'ended' && event.outcome.kind === 'exited' && event.outcome.code === 0;
      if (next.state === 'done' && session.state !== 'done') expect(succeeded || event.kind === 'cleared').toBe(true);
      if (hasEnded(session) && !['queued', 'cleared'].includes(event.kind)) expect(next).toBe(session);
      if (isLive(session)) expect(next.state).not.toBe('queued');
      if (isLive(next) && event.kind === 'flagfile' && event.flagfile) expect(next.state).toBe(event.flagfile.mode);
      if (session.criticalSince > 0 && hasEnded(next)) expect(['done', 'serious', 'critical']).toContain(next.state);
      session = next;
    }
    saveSession(db, session);
    expect(findSession(db, 'a')).toEqual({ ...session, logFolder: null, contextId: null });
    expect(selectListed(db, '1')).toEqual([listed(session)]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
  db.close();
});
