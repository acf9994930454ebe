import { setTimeout as pause } from 'node:timers/promises';
import type { Tools } from '../context';

/** One call of `catchUp` waits no longer, so that the playbook hears why nothing moves. */
const LOOK_SECONDS = 10;
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 2000;
/** With stock timers even an empty round takes about half of this. */
const SHORT_ROUND_SECONDS = 20;

/** Times the rounds of a mirror, and tells when another one would gain nothing. */
export class Pace {
  private began = 0;
  private previous = Infinity;

  constructor(private readonly tools: Pick<Tools, 'signal'>) {}

  start(): void {
    this.began = performance.now();
  }

  /** The seconds since `start` when the round arrives within one look, else `undefined`. */
  async arrival(hasArrived: () => Promise<boolean>): Promise<number | undefined> {
    const end = performance.now() + LOOK_SECONDS * 1000;
    for (let wait = FIRST_PAUSE_MS; !(await hasArrived()); wait = Math.min(2 * wait, LONGEST_PAUSE_MS)) {
      if (performance.now() > end) return undefined;
      await pause(wait, undefined, { signal: this.tools.signal }).catch(() => this.tools.signal.throwIfAborted());
    }
    return (performance.now() - this.began) / 1000;
  }

  /** True when a round was short, or hardly shorter than the one before. */
  isSettled(seconds: number): boolean {
    const settled = seconds <= SHORT_ROUND_SECONDS || seconds > 0.8 * this.previous;
    this.previous = seconds;
    return settled;
  }
}

/** `waitFor` with a least pause: each look is a process and a login at the monitors, and a mirror takes its time. */
export function waitForCeph(
  tools: Pick<Tools, 'waitFor'>,
  what: string,
  probe: () => Promise<boolean | string>,
): Promise<void> {
  return tools.waitFor(what, async () => {
    const answer = await probe();
    if (answer !== true) await pause(FIRST_PAUSE_MS);
    return answer;
  });
}
