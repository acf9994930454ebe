import { UnreachableError, unless } from '../ceph/cluster';
import { fields, list, text } from '../ceph/shape';
import type { RbdContext } from './context';
import type { Image } from './image';
import type { Pair } from './mirror';
import type { Schedule } from './options';

const SCHEDULE = ['rbd', 'mirror', 'snapshot', 'schedule'] as const;
const scheduleShape = list(fields({ interval: text, start_time: text }));

/** Without any schedule, a mirror in snapshot mode stands still. */
const FALLBACK: Schedule = { interval: '5m', start: '' };

/** Ceph keeps schedules per cluster and does not mirror them, so they move with the primary, which is `from`. */
export async function moveSchedules(context: RbdContext, { from, to }: Pair): Promise<void> {
  const [own, left] = [await schedulesOf(from), await schedulesOf(to).catch(noneIfUnreachable)];
  const asked = context.values.rbd_schedule;
  let wanted = asked ? [asked] : own.length > 0 ? own : left;
  if (wanted.length === 0 && context.intent !== 'migrate' && !(await inheritsSchedule(from))) wanted = [FALLBACK];
  if (JSON.stringify(wanted) !== JSON.stringify(own)) {
    if (own.length > 0) await from.cluster.change([...SCHEDULE, 'remove', ...from.options]);
    for (const { interval, start } of wanted) {
      await from.cluster.change([...SCHEDULE, 'add', ...from.options, interval, ...(start ? [start] : [])]);
    }
  }
  if (left.length > 0) await to.cluster.change([...SCHEDULE, 'remove', ...to.options]);
}

export async function removeSchedules(image: Image): Promise<void> {
  if ((await schedulesOf(image)).length > 0) await image.cluster.change([...SCHEDULE, 'remove', ...image.options]);
}

async function schedulesOf({ cluster, options }: Pick<Image, 'cluster' | 'options'>): Promise<Schedule[]> {
  // An empty list comes as exit code 2.
  const found = await unless(2, /^/, cluster.json([...SCHEDULE, 'ls', ...options], scheduleShape));
  return (found ?? []).map(({ interval, start_time }) => ({ interval, start: start_time }));
}

/** From its namespace, its pool or the whole cluster. */
async function inheritsSchedule({ cluster, options }: Image): Promise<boolean> {
  for (let length = options.length - 1; length >= 0; length--) {
    if ((await schedulesOf({ cluster, options: options.slice(0, length) })).length > 0) return true;
  }
  return false;
}

function noneIfUnreachable(error: unknown): Schedule[] {
  if (error instanceof UnreachableError) return [];
  throw error;
}
