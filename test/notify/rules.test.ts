import fc from 'fast-check';
import { loadConfig } from '../../src/config/load';
import { readableTail } from '../../src/notify/log-tail';
import { composeMessage } from '../../src/notify/message';
import { pace, retryPause } from '../../src/notify/pace';
import { recipientsOf, routesFor, shownRecipient } from '../../src/notify/routes';
import { notifyVariables } from '../../src/notify/variables';

const defaults = loadConfig(notifyVariables, new Map(), {}).values;
const seeded = { seed: 3, numRuns: 200 };
const hostile = fc
  .array(fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('\r', '\n', '\x1b[31m', '\x1b]0;x\x07', '\0')))
  .map((parts) => parts.join(''));

/** The messages that notifications at these times become, each with the times of those in it. */
function simulate(arrivals) {
  const messages = [];
  const coming = arrivals.toSorted((a, b) => a - b);
  for (let now = 0, due = []; coming.length + due.length > 0; ) {
    while (coming[0] <= now) due.push(coming.shift());
    const sent = messages.filter(({ at }) => at > now - 60_000).flatMap(({ at, of }) => of.map(() => at));
    const step = due.length > 0 ? pace(due.length, sent.reverse(), defaults) : { kind: 'hold', until: Infinity };
    if (step.kind === 'hold') now = Math.min(step.until, coming[0] ?? Infinity);
    else messages.push({ at: now, of: due.splice(0, step.kind === 'single' ? 1 : Infinity) });
  }
  return messages;
}

test('300 failures within a minute are six messages', () => {
  const messages = simulate(Array.from({ length: 300 }, (_, index) => index * 100));
  expect(messages.map(({ of }) => of.length)).toEqual([1, 1, 1, 1, 1, 295]);
});

test('no window has more messages than the burst, and no notification waits longer than one', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(300_000), { maxLength: 120, size: 'max' }), (arrivals) => {
      const messages = simulate(arrivals);
      expect(messages.flatMap(({ of }) => of)).toHaveLength(arrivals.length);
      expect(messages.filter(({ at, of }) => at - of[0] > 60_000)).toEqual([]);
      expect(messages.filter(({ at }, index) => messages[index + 5]?.at - at < 60_000)).toEqual([]);
    }),
    seeded,
  );
});

test.each([
  [false, [5, 5, 10, 20, 40, 80, 160, 320, 600, 600]],
  [true, [5, 5, 10, 20, 40, 60, 60, 60, 60, 60]],
])('the pause doubles up to its limit (urgent: %s)', (urgent, seconds) => {
  let failingFor = 0;
  for (const expected of seconds) {
    expect(retryPause(failingFor, urgent, defaults)).toBe(expected * 1000);
    failingFor += expected * 1000;
  }
});

test.each([
  [' a@x, b@x;c@x\n d ', ['a@x', 'b@x', 'c@x', 'd']],
  ['https://x/a,b;c, http://y,http://z,', ['https://x/a,b;c', 'http://y', 'http://z']],
  ['', []],
])('the recipients in %j', (list, recipients) => {
  expect(recipientsOf(list)).toEqual(recipients);
});

test('a recipient hears once, however many variables name them, and only through a plugin that is on', () => {
  const texts = { notify_plugins: 'email', email_all: 'a', email_errors: 'a b', email_critical: 'c', sms_all: 'd' };
  const heard = (event) =>
    routesFor(texts, event)
      .map(({ recipient }) => recipient)
      .sort();
  expect(['done', 'timeouted', 'breaker'].map(heard)).toEqual([['a'], ['a', 'b'], ['a', 'b', 'c']]);
});

test.each([
  ['https://user:pw@chat.example.org/hooks/key', 'https://chat.example.org/...'],
  ['https://chat.example.org?key=1', 'https://chat.example.org/...'],
  ['team@example.org', 'team@example.org'],
])('%s is shown as %s', (recipient, shown) => {
  expect(shownRecipient(recipient)).toBe(shown);
});

test('a tail is capped and holds no control character, whatever the log holds', () => {
  expect(readableTail(`${'x'.repeat(9000)}\n`.repeat(200), 1000).length).toBeLessThanOrEqual(32 * 1024);
  fc.assert(
    fc.property(hostile, (log) => {
      expect(readableTail(log, 3)).not.toMatch(/[\x00-\x08\x0b-\x1f\x7f-\x9f]/);
      expect(readableTail(log, 3).split('\n').length).toBeLessThanOrEqual(3);
    }),
    seeded,
  );
});

test('a subject is one line and a body is plain, whatever a job calls itself', () => {
  fc.assert(
    fc.property(hostile, fc.integer({ min: 1, max: 2 }), (text, count) => {
      const session = { id: 'j1', title: text, command: text, cause: text, info: text };
      const notification = {
        key: 'k',
        event: 'failed',
        at: '2026-01-01',
        id: 'j1',
        title: text,
        text,
        next: [],
        session,
      };
      const message = composeMessage('a', Array(count).fill({ ...notification, host: 'h', logdir: '/l' }));
      expect(message.subject + message.brief).not.toMatch(/[\x00-\x1f\x7f-\x9f\u2028\u2029]/);
      expect(message.body).not.toMatch(/[\x00-\x09\x0b-\x1f]/);
    }),
    seeded,
  );
});
