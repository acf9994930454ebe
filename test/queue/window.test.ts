import fc from 'fast-check';
import { Window } from '../../src/queue/window';

const time = Date.parse;
const iso = (at) => new Date(at).toISOString().replace(':00.000', '');
const HOUR = 3_600_000;

// 4 January 2027 is a Monday.
test.each([
  ['Mon-Fri 22:00-05:00', ['04T22:00', '05T04:59', '09T04:59'], ['04T04:00', '04T21:59', '05T05:00', '09T22:00']],
  ['22:00 – 5:00', ['04T04:00', '10T23:00'], ['04T12:00']],
  ['fri-MONDAY', ['08T00:00', '10T12:00', '04T23:59'], ['05T00:00', '07T23:59']],
  ['Sun 23:00-01:00', ['04T00:30'], ['10T00:30']],
  ['Mon,Wed 01:00-02:00,20:00-24:00; Sat', ['06T01:30', '04T23:59', '09T09:00'], ['05T00:00', '05T01:30']],
  ['Mon 01:00-02:00, Tue 03:00-04:00', ['04T01:00', '05T03:00'], ['04T03:00', '05T01:00']],
])('%s', (text, open, shut) => {
  const window = new Window(text, 'UTC');
  const isOpen = (day) => window.isOpen(time(`2027-01-${day}Z`));
  expect([...open, ...shut].filter(isOpen)).toEqual(open);
});

test.each([
  '',
  'Mo-Fr',
  'Mon-Fri 22:00',
  'Mon 25:00-26:00',
  '22:60-23:00',
  '10:00-10:00',
  'Mon-Tue-Wed',
  '1:00-2:00 Mon',
])('refuses "%s"', (text) => expect(() => new Window(text, 'UTC')).toThrow(/^a window such as/));

describe('when the clocks change', () => {
  const berlin = (text) => new Window(text, 'Europe/Berlin');

  test('a night is an hour shorter in spring, and an hour longer in autumn', () => {
    const night = berlin('Sat 22:00-05:00');
    expect(iso(night.opensAt(time('2027-03-27T12:00Z')))).toBe('2027-03-27T21:00Z');
    expect(['02:59', '03:00'].map((at) => night.isOpen(time(`2027-03-28T${at}Z`)))).toEqual([true, false]);
    expect(iso(night.opensAt(time('2027-03-28T03:00Z')))).toBe('2027-04-03T20:00Z');
    expect(iso(night.afterOpenFor(time('2027-10-30T12:00Z'), 7 * HOUR))).toBe('2027-10-31T03:00Z');
    expect(['03:59', '04:00'].map((at) => night.isOpen(time(`2027-10-31T${at}Z`)))).toEqual([true, false]);
  });

  test('a start in the skipped hour comes with the change, and a window within that hour is left out', () => {
    expect(iso(berlin('02:30-04:00').opensAt(time('2027-03-27T12:00Z')))).toBe('2027-03-28T01:00Z');
    expect(iso(berlin('02:10-02:50').opensAt(time('2027-03-27T12:00Z')))).toBe('2027-03-29T00:10Z');
  });

  test('it is open exactly when a clock on the wall says so, and opens at the first such minute', () => {
    const changes = [
      ['Europe/Berlin', '2027-03-28T01:00Z'],
      ['Europe/Berlin', '2027-10-31T01:00Z'],
      ['America/Santiago', '2027-04-04T03:00Z'],
      ['Australia/Lord_Howe', '2027-10-02T15:30Z'],
      ['Asia/Kathmandu', '2027-01-01T00:00Z'],
    ].map(([timeZone, at]) => {
      const clock = new Intl.DateTimeFormat('en-GB', { timeZone, timeStyle: 'short' });
      const moments = Array.from({ length: 4 * 72 }, (_, n) => time(at) - 12 * HOUR + (n * HOUR) / 4);
      return { timeZone, moments, walls: moments.map((moment) => clock.format(moment)) };
    });
    const quarter = fc.nat(95).map((n) => new Date((n * HOUR) / 4).toISOString().slice(11, 16));
    const property = fc.property(
      fc.constantFrom(...changes),
      quarter,
      quarter,
      fc.nat(95),
      (change, from, to, start) => {
        fc.pre(from !== to);
        const open = change.walls.map((wall) => (from < to ? wall >= from && wall < to : wall >= from || wall < to));
        const window = new Window(`${from}-${to}`, change.timeZone);
        expect(window.opensAt(change.moments[start])).toBe(change.moments[open.indexOf(true, start)]);
        expect(change.moments.map((moment) => window.isOpen(moment))).toEqual(open);
      },
    );
    fc.assert(property, { seed: 6, numRuns: 150 });
  });
});

test('counts open time across weeks', () => {
  const window = new Window('Mon 01:00-02:00', 'UTC');
  expect(iso(window.afterOpenFor(time('2027-01-04T00:00Z'), 2.5 * HOUR))).toBe('2027-01-18T01:30Z');
});
