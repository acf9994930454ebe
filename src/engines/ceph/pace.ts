import type { Tools } from '../context';

/** One call of `catchUp` waits no longer, so that the playbook hears why nothing moves. */
const LOOK_SECONDS = 10;
/** With stock timers even an empty round takes about half of this. */
const SHORT_ROUND_SECONDS = 20;

/** Times the rounds of a mirror, and tells when another one would gain nothing. */
export class Pace {
  private began = 0;
  private previous = Infinity;

  constructor(private readonly tools: Pick<Tools, 'waitFor'>) {}

  start(): void {
    this.began = performance.now();
  }

  /** The seconds since `start` when the round arrives within one look, else `undefined`. */
  async arrival(what: string, hasArrived: () => Promise<boolean>): Promise<number | undefined> {
    const end = performance.now() + LOOK_SECONDS * 1000;
    let arrived = false;
    const probe = async (): Promise<boolean> => {
      arrived = await hasArrived();
      return arrived || performance.now() > end;
    };
    await this.tools.waitFor(what, probe, Infinity);
    return arrived ? (performance.now() - this.began) / 1000 : undefined;
  }

  /** True when a round was short, or hardly shorter than the one before. */
  isSettled(seconds: number): boolean {
    const settled = seconds <= SHORT_ROUND_SECONDS || seconds > 0.8 * this.previous;
    this.previous = seconds;
    return settled;
  }
}
