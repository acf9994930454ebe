import type { Values, VariableTable } from '../config/variable';
import type { Runner } from './runner';

/** A source or a target. */
export interface Site {
  /** As the user typed it: a name from `sites`, or a path, `host:path`, host or context that stands for itself. */
  name: string;
  /** Its `key=value` words in `sites`; empty when it is not named there. */
  settings: Readonly<Record<string, string | undefined>>;
}

/** What an engine works with, also where there is no resource, as in `football setup`. */
export interface Tools<Table extends VariableTable = VariableTable> {
  readonly values: Values<Table>;
  readonly run: Runner;
  readonly dryRun: boolean;
  /** Fires on Ctrl-C or when the step is out of time. Read it anew in each method: a rollback has another one. */
  readonly signal: AbortSignal;
  /** `football_logdir`, for what must be kept about a site. It may not exist yet. */
  readonly logdir: string;
  say(text: string): void;
  warn(text: string): void;
  /** A change that is no command, such as writing a file. A dry run prints the description instead. */
  change(description: string, action: () => void | Promise<void>): Promise<void>;
  /**
   * Polls until `probe` gives `true`; a text says why not yet, and ends up in the error when time is out.
   * `what` completes "Waiting for …". The default bound is `wait_timeout`. A dry run does not wait or probe.
   */
  waitFor(what: string, probe: () => Promise<boolean | string>, seconds?: number): Promise<void>;
}

export interface EngineContext<Table extends VariableTable = VariableTable> extends Tools<Table> {
  readonly resource: string;
  readonly source: Site;
  readonly target: Site;
  /** What the user is after. The step verbs count as `migrate`, and `check` as the verb that it checks for. */
  readonly intent: Intent;
  /** Small facts that must survive a kill. It serves both directions, and starts empty for other sites. */
  readonly memo: Memo;
  /** A private folder for larger state, as long-lived as the memo. It exists from `prepare` on, but not in a dry run. */
  readonly folder: string;
  /** Call it as often as you like; it is throttled. `catchUp` counts as stalled while `done` stays the same. */
  progress(done: number, total: number, unit?: 'bytes' | 'items'): void;
  /** Adds to the bytes that this migration has moved. */
  countBytes(bytes: number): void;
  /** Keeps other migrations that lock the same name away until football exits. Throws when one holds it now. */
  lock(name: string): Promise<void>;
}

export type Intent = 'migrate' | 'replicate' | 'failover' | 'failback' | 'resync' | 'status';

export interface Memo {
  get<T>(key: string): T | undefined;
  /** On disk when it returns, except in a dry run or a read-only verb. Takes any JSON value; `undefined` removes. */
  set(key: string, value: unknown): void;
}
