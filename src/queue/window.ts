import { offsetAt } from './zone';

const MINUTE = 60_000;
const DAY = 1440;
const WEEK = 7 * DAY;
const DAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];
/** 1 January 1970 was a Thursday. */
const EPOCH_MINUTE = 3 * DAY;

/** The hours of the week in which something may happen, by the clocks of one zone. */
export class Window {
  private readonly minutes: Uint8Array;
  private readonly always: boolean;
  /** Zone look-ups are slow, and the same stretch is asked about again and again. */
  private known = { from: 0, until: 0, open: false };

  /** `null` is always open. Throws an Error that says what was expected. */
  constructor(
    text: string | null,
    private readonly zone: string,
  ) {
    this.minutes = text === null ? new Uint8Array() : openMinutes(text);
    this.always = !this.minutes.includes(0);
  }

  isOpen(at: number): boolean {
    return this.always || this.stretchAt(at).open;
  }

  /** The first moment from `at` on at which it is open. */
  opensAt(at: number): number {
    return this.isOpen(at) ? at : this.stretchAt(at).until;
  }

  /** The moment at which it has been open for so long since `from`. Whole weeks are taken to be alike. */
  afterOpenFor(from: number, milliseconds: number): number {
    if (this.always) return from + milliseconds;
    const weekly = this.minutes.reduce((sum, open) => sum + open, 0) * MINUTE;
    const weeks = Math.max(0, Math.ceil(milliseconds / weekly) - 1);
    for (let at = from, left = milliseconds - weeks * weekly; ; ) {
      const { open, until } = this.stretchAt(at);
      if (open && until - at >= left) return at + left + weeks * WEEK * MINUTE;
      if (open) left -= until - at;
      at = until;
    }
  }

  private stretchAt(at: number): { open: boolean; until: number } {
    if (at >= this.known.from && at < this.known.until) return this.known;
    let minute = Math.floor(at / MINUTE);
    const open = this.openIn(minute, this.offsetIn(minute));
    // A day at a time, so that no step can pass over two changes of the clocks.
    for (let offset = this.offsetIn(minute); this.openIn(minute, offset) === open; offset = this.offsetIn(minute)) {
      let next = minute + 1;
      while (next < minute + DAY && this.openIn(next, offset) === open) next++;
      minute = this.offsetIn(next) === offset ? next : this.clockChange(minute, next, offset);
    }
    this.known = { from: at, until: minute * MINUTE, open };
    return this.known;
  }

  private clockChange(from: number, to: number, offset: number): number {
    if (to - from === 1) return to;
    const middle = Math.floor((from + to) / 2);
    return this.offsetIn(middle) === offset
      ? this.clockChange(middle, to, offset)
      : this.clockChange(from, middle, offset);
  }

  private offsetIn(minute: number): number {
    return offsetAt(this.zone, minute * MINUTE) / MINUTE;
  }

  private openIn(minute: number, offset: number): boolean {
    return this.minutes[(minute + offset + EPOCH_MINUTE) % WEEK] === 1;
  }
}

/** `Mon-Fri 22:00-05:00; Sat,Sun`: a flag for each minute of the week. Hours that pass midnight belong to the day before. */
function openMinutes(text: string): Uint8Array {
  const minutes = new Uint8Array(WEEK);
  const tidy = text.toLowerCase().replace(/\s*[-\u2013]\s*/g, '-');
  // A day after hours opens the next part, also without a semicolon.
  for (const part of tidy.split(/;|(?<=\d)\s*,\s*(?=[a-z])/)) {
    const words = part.split(/[\s,]+/).filter(Boolean);
    const firstHours = words.findIndex((word) => /^\d/.test(word));
    const dayWords = firstHours < 0 ? words : words.slice(0, firstHours);
    if (words.length === 0) throw expected('days, hours or both');
    const days = dayWords.length > 0 ? dayWords.flatMap(daysIn) : [...DAYS.keys()];
    for (const [from, to] of firstHours < 0 ? [[0, DAY] as const] : words.slice(firstHours).map(hoursIn)) {
      for (const day of days) for (let at = from; at < to; at++) minutes[(day * DAY + at) % WEEK] = 1;
    }
  }
  return minutes;
}

function daysIn(word: string): number[] {
  if (word === 'daily') return [...DAYS.keys()];
  const ends = word.split('-').map((name) => DAYS.findIndex((day) => name.length >= 3 && day.startsWith(name)));
  const [first = -1, last = first] = ends;
  if (ends.length > 2 || ends.includes(-1)) throw expected(`days from Mon to Sun in place of "${word}"`);
  return Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, index) => (first + index) % 7);
}

function hoursIn(word: string): readonly [number, number] {
  const match = /^([01]?\d|2[0-3]):([0-5]\d)-(?:([01]?\d|2[0-3]):([0-5]\d)|24:00)$/.exec(word);
  if (!match) throw expected(`hours from 00:00 to 24:00 in place of "${word}"`);
  const from = Number(match[1]) * 60 + Number(match[2]);
  const to = Number(match[3] ?? 24) * 60 + Number(match[4] ?? 0);
  if (from === to) throw expected('an end that differs from its start');
  return [from, to < from ? to + DAY : to];
}

function expected(what: string): Error {
  return new Error(`a window such as 'Mon-Fri 22:00-05:00; Sat,Sun', with ${what}`);
}
