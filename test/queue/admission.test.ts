import fc from 'fast-check';
import { Admission } from '../../src/queue/admission';
import { goesBefore } from '../../src/queue/row';
import { NO_RULES, shareOf, startGap } from '../../src/queue/rules';

const RUNS = { seed: 6, numRuns: 150 };
const NO_LOCKS = { all: false, ids: new Set() };
const CLASSES = ['gold', 'silver', 'bronze'];

const rowOf = (position, cells = {}, more = {}) => ({
  id: `r${position}`,
  position,
  priority: 0,
  cells,
  notBefore: 0,
  canary: false,
  ...more,
});
const at = (now, more = {}) => ({
  now,
  locks: NO_LOCKS,
  lastStartAt: null,
  canaryRoom: null,
  budget: Infinity,
  ...more,
});
const idsOf = ({ start }) => start.map(({ id }) => id);

function admissionOf(rules, rows) {
  const admission = new Admission({ ...NO_RULES, ...rules });
  for (const row of rows) admission.offer(row);
  return admission;
}

const small = (max) => fc.integer({ min: 1, max });
const anyShare = (value) =>
  fc
    .record({ reservation: fc.nat(2), weight: small(4), extra: fc.option(small(4)) })
    .map(({ reservation, weight, extra }) => ({ value, reservation, weight, limit: extra && reservation + extra }));
const anyNumbers = fc.record({
  parallel: fc.option(small(8)),
  host: small(3),
  net: small(4),
  shares: fc.tuple(...CLASSES.slice(0, 2).map(anyShare)),
  rate: fc.option(fc.constant({ starts: 1, per: 's' }), { freq: 2 }),
});
const anyRows = fc
  .array(
    fc.record({
      priority: fc.integer({ min: -1, max: 1 }),
      cells: fc.record({
        host: fc.constantFrom(...'abcd'),
        net: fc.constantFrom(...'xyz'),
        tier: fc.constantFrom(...CLASSES),
      }),
    }),
    { minLength: 1, maxLength: 40, size: 'max' },
  )
  .map((rows) => rows.map(({ cells, priority }, position) => rowOf(position, cells, { priority })));
const anyStep = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record({ kind: fc.constantFrom('end', 'end', 'retry', 'cancel', 'lock'), pick: fc.nat() }),
  },
  { weight: 1, arbitrary: fc.record({ kind: fc.constant('crash') }) },
  { weight: 1, arbitrary: fc.record({ kind: fc.constant('set'), numbers: anyNumbers }) },
);

/** Plays a campaign to its end beside a plain model of the rules, and hands every decision to `check`. */
function play(check) {
  const scenario = [anyRows, anyNumbers, fc.boolean(), fc.array(anyStep, { maxLength: 60, size: 'max' })];
  const property = fc.property(...scenario, (rows, firstNumbers, classes, steps) => {
    const rulesOf = ({ parallel, host, net, shares, rate }) => ({
      ...NO_RULES,
      parallel,
      rate,
      limits: [
        { column: 'host', max: host },
        { column: 'net', max: net },
      ],
      ...(classes ? { classColumn: 'tier', shares } : {}),
    });
    let rules = rulesOf(firstNumbers);
    let admission = admissionOf(rules, rows);
    let [now, lastStartAt, waiting, running] = [0, null, [...rows], []];
    const locked = new Set();
    const classOf = (row) => (classes ? row.cells.tier : '');
    const inClass = (value) => running.filter((row) => classOf(row) === value).length;
    const canStart = (row) =>
      !locked.has(row.id) &&
      row.notBefore <= now &&
      (lastStartAt === null || now - lastStartAt >= startGap(rules)) &&
      running.length < (rules.parallel ?? Infinity) &&
      inClass(classOf(row)) < (shareOf(rules, classOf(row)).limit ?? Infinity) &&
      rules.limits.every(
        ({ column, max }) => running.filter(({ cells }) => cells[column] === row.cells[column]).length < max,
      );

    for (let turn = 0; waiting.length > 0 && turn < steps.length + 200; turn++, now += 700) {
      const { start } = admission.decide(at(now, { lastStartAt, locks: { all: false, ids: locked } }));
      for (const row of start) {
        check.start?.({ row, startable: waiting.filter(canStart), classOf, inClass, rules });
        [waiting, running, lastStartAt] = [waiting.filter(({ id }) => id !== row.id), [...running, row], now];
      }
      check.rest?.(waiting.filter(canStart));

      if (turn >= steps.length) locked.clear();
      const { kind, pick = 0, numbers } = steps[turn] ?? { kind: 'end' };
      const [ended, queued] = [running[pick % running.length], waiting[pick % waiting.length]];
      if (ended && (kind === 'end' || kind === 'retry')) {
        running = running.filter((row) => row !== ended);
        admission.drop(ended.id);
        if (kind === 'retry') admission.offer(waiting[waiting.push({ ...ended, notBefore: now + 2000 }) - 1]);
      } else if (queued && kind === 'cancel') {
        waiting = waiting.filter((row) => row !== queued);
        admission.drop(queued.id);
      } else if (queued && kind === 'lock' && !locked.delete(queued.id)) locked.add(queued.id);
      else if (kind === 'set') {
        rules = rulesOf(numbers);
        expect(admission.retune(rules)).toBe(true);
      } else if (kind === 'crash') {
        admission = admissionOf(rules, waiting);
        for (const row of running) admission.occupy(row);
      }
    }
    check.end?.(waiting);
  });
  fc.assert(property, RUNS);
}

describe('through ends, retries, locks, changed limits and crashes', () => {
  test('no limit is ever exceeded, and no row starts twice', () => {
    play({ start: ({ row, startable }) => expect(startable.includes(row)).toBe(true) });
  });

  test('no slot idles while a row could start', () => {
    play({ rest: (startable) => expect(startable.length).toBe(0) });
  });

  test('nothing starves: every row starts, and none is passed by a later one of its class while it could start', () => {
    play({
      start: ({ row, startable, classOf }) =>
        expect(startable.some((other) => classOf(other) === classOf(row) && goesBefore(other, row))).toBe(false),
      end: (waiting) => expect(waiting).toEqual([]),
    });
  });

  test('no class gets a slot beyond its reservation while another is below its own', () => {
    play({
      start: ({ row, startable, classOf, inClass, rules }) => {
        const short = (each) => inClass(classOf(each)) < shareOf(rules, classOf(each)).reservation;
        expect(short(row)).toBe(startable.some(short));
      },
    });
  });
});

describe('shares', () => {
  const backlog = (each) =>
    Array.from({ length: each * 3 }, (_, n) => rowOf(n, { tier: CLASSES[Math.floor(n / each)] }));
  const tally = (rows) => CLASSES.map((value) => rows.filter(({ cells }) => cells.tier === value).length);
  const sharesOf = (...triples) =>
    triples.map(([reservation, weight, limit = null], n) => ({ value: CLASSES[n], reservation, weight, limit }));

  test.each([
    [12, sharesOf([0, 3], [0, 2], [0, 1]), [6, 4, 2]],
    [10, sharesOf([4, 1], [0, 1], [0, 1]), [6, 2, 2]],
    [10, sharesOf([0, 9, 2], [0, 3], [0, 1]), [2, 6, 2]],
    [4, sharesOf([0, 9], [1, 1], [3, 1]), [0, 1, 3]],
  ])('%i slots go to reservations, then by weight, and stop at limits', (parallel, shares, wanted) => {
    expect(tally(admissionOf({ parallel, shares, classColumn: 'tier' }, backlog(20)).decide(at(0)).start)).toEqual(
      wanted,
    );
  });

  test('hold whichever rows end: no slot would be better placed with another class', () => {
    const inputs = [fc.tuple(...CLASSES.map(anyShare)), fc.nat(12), fc.array(fc.nat(), { maxLength: 30, size: 'max' })];
    const property = fc.property(...inputs, (shares, spare, picks) => {
      const parallel = 1 + spare + shares.reduce((sum, { reservation }) => sum + reservation, 0);
      const admission = admissionOf({ parallel, shares, classColumn: 'tier' }, backlog(60));
      const running = [];
      for (const pick of picks) {
        running.push(...admission.decide(at(0)).start);
        const held = tally(running).map((used, n) => ({ ...shares[n], used, surplus: used - shares[n].reservation }));
        expect(held.every(({ surplus, used, limit }) => surplus >= 0 && used <= (limit ?? Infinity))).toBe(true);
        const poorest = Math.min(...held.filter(({ used, limit }) => used !== limit).map((c) => c.surplus / c.weight));
        expect(held.every(({ surplus, weight }) => (surplus - 1) / weight <= poorest)).toBe(true);
        admission.drop(running.splice(pick % running.length, 1)[0].id);
      }
    });
    fc.assert(property, { ...RUNS, numRuns: 60 });
  });

  test('with fewer slots than classes the starts go round by weight, so that none starves', () => {
    const rules = { parallel: 1, shares: sharesOf([0, 4], [0, 2], [0, 1]), classColumn: 'tier' };
    const admission = admissionOf(rules, backlog(100));
    const started = Array.from({ length: 70 }, () => {
      const [row] = admission.decide(at(0)).start;
      admission.drop(row.id);
      return row;
    });
    expect(tally(started)).toEqual([40, 20, 10]);
  });
});

test('a shut window, the rate and a backoff each name the moment at which to ask again', () => {
  const monday = Date.parse('2027-01-04T00:00Z');
  const hour = 3_600_000;
  const rules = { window: 'Mon 02:00-04:00', rate: { starts: 2, per: 'min' } };
  const admission = admissionOf(rules, [rowOf(0), rowOf(1, {}, { notBefore: monday + 3 * hour })]);
  expect(admission.decide(at(monday))).toEqual({ start: [], nextAt: monday + 2 * hour });
  const first = admission.decide(at(monday + 2 * hour));
  expect([idsOf(first), first.nextAt]).toEqual([['r0'], monday + 2 * hour + 30_000]);
  expect(admission.decide(at(first.nextAt))).toEqual({ start: [], nextAt: monday + 3 * hour });
});

test('a full trial lets only a canary try again, and the lock on all holds everything', () => {
  const admission = admissionOf(
    {},
    [0, 1, 2, 3].map((n) => rowOf(n)),
  );
  expect(idsOf(admission.decide(at(0, { locks: { all: true, ids: new Set() } })))).toEqual([]);
  expect(idsOf(admission.decide(at(0, { canaryRoom: 2 })))).toEqual(['r0', 'r1']);
  admission.offer(rowOf(1, {}, { canary: true, priority: -1 }));
  expect(idsOf(admission.decide(at(0, { canaryRoom: 0 })))).toEqual(['r1']);
  expect(idsOf(admission.decide(at(0)))).toEqual(['r2', 'r3']);
});

test('a freed slot is filled without a look at the rows that a limit holds', () => {
  let looks = 0;
  const watched = (row) => new Proxy(row, { get: (target, name) => ++looks && target[name] });
  const held = Array.from({ length: 5000 }, (_, n) => watched(rowOf(n, { host: 'busy', disk: `d${n}` })));
  const free = Array.from({ length: 10 }, (_, n) => rowOf(5000 + n, { host: 'free', disk: `e${n}` }));
  const limits = ['host', 'disk'].map((column) => ({ column, max: 1 }));
  const admission = admissionOf({ limits }, [...held, ...free]);
  expect(idsOf(admission.decide(at(0)))).toEqual(['r0', 'r5000']);
  looks = 0;
  for (const id of ['r0', 'r5000']) admission.drop(id);
  expect(idsOf(admission.decide(at(0)))).toEqual(['r1', 'r5001']);
  expect(looks).toBeLessThan(500);
});
