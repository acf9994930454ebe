import type { Workspace } from '../store/workspace';

/** Work of the supervisor beside watching jobs. Like the supervisor, it keeps nothing that matters in memory alone. */
export interface Duty {
  /**
   * Called at least once a second, and after every change of the database with `changed`, up to a hundred
   * times a second. It must return quickly; if it throws it is called again with `changed`.
   */
  tick(now: number, changed: boolean): void;
  /** The supervisor is leaving. */
  stop?(): void;
}

/** `wake` asks for a tick, at once or in so many milliseconds. */
export type DutyFactory = (workspace: Workspace, wake: (milliseconds?: number) => void) => Duty;
