import { formatSpan } from '../system/time';
import type { Moment } from './admission';
import type { Row } from './row';
import { type Rules, startGap } from './rules';
import { isAtLimit, isFull, type Slots } from './slots';
import type { Window } from './window';
import { wallTime } from './zone';

/** One reason why a row does not start. Scripts rely on `kind`; `text` is for people. */
export interface Obstacle {
  kind:
    | 'paused'
    | 'halted'
    | 'lock'
    | 'after'
    | 'after-failed'
    | 'backoff'
    | 'canary'
    | 'window'
    | 'limit'
    | 'share'
    | 'parallel'
    | 'rate'
    | 'starting';
  text: string;
}

/** The limits that have no room for the row. */
export function fullSlots(rules: Rules, slots: Slots, row: Row): Obstacle[] {
  const obstacles = slots
    .quotasOf(row)
    .filter(isFull)
    .map(({ column, value, max, used }): Obstacle => {
      return { kind: 'limit', text: `--limit=${column}:${max} is reached for "${value}" (${used} under way)` };
    });
  const rowClass = slots.classOf(row);
  if (isAtLimit(rowClass)) {
    const { value, limit } = rowClass.share;
    obstacles.push({ kind: 'share', text: `the class "${value}" is at the limit of its --share (${limit})` });
  }
  if (slots.full) {
    obstacles.push({ kind: 'parallel', text: `--parallel=${rules.parallel} is reached (${slots.used} under way)` });
  }
  return obstacles;
}

/** What holds the row at this moment, whatever room there is. */
export function timeObstacles(rules: Rules, window: Window, row: Row, moment: Omit<Moment, 'budget'>): Obstacle[] {
  const { now, locks, canaryRoom, lastStartAt } = moment;
  const obstacles: Obstacle[] = [];
  const add = (kind: Obstacle['kind'], text: string): number => obstacles.push({ kind, text });
  if (locks.all) add('lock', 'a lock is set on all sessions');
  if (locks.ids.has(row.id)) add('lock', 'a lock is set on it');
  if (row.notBefore > now) add('backoff', `its retry is due in ${formatSpan(row.notBefore - now)}`);
  if (canaryRoom === 0 && !row.canary) add('canary', `the rows of --canary=${rules.canary} are not done yet`);
  if (!window.isOpen(now)) {
    const opening = `${wallTime(rules.timezone, window.opensAt(now))} ${rules.timezone}`;
    add('window', `the window '${rules.window}' is shut until ${opening}`);
  }
  const wait = lastStartAt === null ? 0 : lastStartAt + startGap(rules) - now;
  if (rules.rate && wait > 0) {
    add('rate', `--rate=${rules.rate.starts}/${rules.rate.per} allows the next start in ${formatSpan(wait)}`);
  }
  return obstacles;
}
