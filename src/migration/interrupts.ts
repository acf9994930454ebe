import { setMaxListeners } from 'node:events';
import { errorMessage, UserError } from '../system/errors';
import { EXIT } from './exits';

/** Owns the signal that steps and commands obey. */
export class Interrupts {
  /** Set for good by the first Ctrl-C, TERM or HUP. */
  private requested: UserError | undefined;
  private controller = newController();
  private shields = 0;

  constructor(private readonly say: (text: string) => void) {}

  listen(): void {
    for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
      process.on(name, () => this.request(new UserError(`Interrupted by ${name}.`, EXIT.interrupted)));
    }
    // Neither a terminal that has gone nor an engine's bug may end football with the customer down.
    for (const stream of [process.stdout, process.stderr]) stream.removeAllListeners('error').on('error', () => {});
    process.on('uncaughtException', (error) => this.request(new UserError(`Unexpected fault: ${errorMessage(error)}`)));
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  get isShielded(): boolean {
    return this.shields > 0;
  }

  /** Ends the running step, as when it is out of time. */
  abortStep(reason: Error): void {
    this.controller.abort(reason);
  }

  /** Between steps: throws when the user has asked to stop, and else makes the signal usable again. */
  checkpoint(): void {
    if (this.requested && !this.isShielded) throw this.requested;
    if (this.controller.signal.aborted) this.controller = newController();
  }

  /** Runs what must not be cut short, such as a rollback. An interruption takes effect afterwards. */
  async shield<T>(work: () => Promise<T>): Promise<T> {
    this.shields++;
    try {
      return await work();
    } finally {
      this.shields--;
    }
  }

  private request(reason: UserError): void {
    this.requested ??= reason;
    if (this.isShielded) this.say(`${reason.message} What runs now cannot be left half done, and goes on to its end.`);
    else this.controller.abort(reason);
  }
}

function newController(): AbortController {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  return controller;
}

/** Waits, and throws the signal's own reason when it fires. */
export function pause(seconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const abort = (): void => {
      clearTimeout(timer);
      reject(signal.reason);
    };
    const timer = setTimeout(() => {
      signal.removeEventListener('abort', abort);
      resolve();
    }, seconds * 1000);
    signal.addEventListener('abort', abort, { once: true });
  });
}

/** Pauses that start short, so that a quick change is seen quickly, and grow to `longest` seconds. */
export function growingPause(round: number, longest: number): number {
  return Math.min(0.05 * 1.4 ** round, longest);
}
