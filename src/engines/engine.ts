import type { VariableTable } from '../config/variable';
import type { EngineContext, Site, Tools } from './context';

/**
 * Replicates one resource between two sites. The playbook owns order, journal, gates, hooks and exit codes.
 * Every method may be called again after a kill at any point, and must go by what the storage reports then.
 * A method that cannot do its work throws; an answer that it does not understand is never success.
 */
export interface Engine {
  /**
   * Read-only preflight. Throws a UserError for what is wrong, and calls `warn` for what is merely worth knowing.
   * It runs again on every restart before the cut-over, so it must accept a target that `prepare` has begun.
   * It is not called before a forced failover, a resync, a cleanup or the rest of a cut-over that has begun.
   */
  check(way: Way): Promise<void>;
  /**
   * Read-only. A site that does not answer is `unreachable`, not an error. It is asked inside the downtime too, and
   * the lag is wanted only when the intent is `status`.
   */
  status(way: Way): Promise<Status>;
  /** Starts replication, or finds that it runs. */
  prepare(way: Way): Promise<void>;
  /** One round: a copy pass, or one look at a mirror. Repeated until `caughtUp`, and then on while a gate is shut. */
  catchUp(way: Way): Promise<Lag>;
  /** Writers have stopped. Returns when `to` holds all of `from`; it may demote `from` to get there. */
  finalSync(way: Way): Promise<void>;
  /** Throws unless `to` equals `from`. Not called in a dry run. */
  verify(way: Way): Promise<void>;
  /** Makes `to` the one primary. Replication stays in place where the storage allows it. */
  switchOver(way: Way): Promise<void>;
  /**
   * Makes `from` the one primary again, from anywhere between the stop hook and the end of `switchOver`, also when
   * nothing has changed yet. No workload has run on `to`. Afterwards `finalSync` must work again.
   */
  undoSwitch(way: Way): Promise<void>;
  /** Read-only. Throws unless `to` is fit to be the only copy and `from` is still what was verified. */
  checkCleanup(way: Way): Promise<void>;
  /** Removes the copy on `from`. After a kill it is called again without `checkCleanup`. */
  cleanup(way: Way): Promise<void>;

  /** For an engine that controls the workload itself. Runs after `stop_cmd`. */
  stopWorkload?(site: Site): Promise<void>;
  /** Runs before `start_cmd`, and returns when the workload is up. */
  startWorkload?(site: Site): Promise<void>;
  /** For `failover --force`: says how much may be lost, such as "every write since 12:03:10". `from` may be gone. */
  describeLoss?(way: Way): Promise<string>;
  /** For `failover --force`: makes `to` primary without the help of `from`. */
  forcePromote?(way: Way): Promise<void>;
  /** Demotes `to`, discards what it holds and starts to rebuild it from `from`. `catchUp` follows. */
  resync?(way: Way): Promise<void>;
  /**
   * Takes off what was only for the time of the migration, such as QoS limits, and sets up what belongs to the
   * primary, such as a schedule; `from` is the side that serves now. Called outside the critical section when a
   * cut-over or `replicate` ends, well or not, and after an interruption. `prepare` comes again before a new try.
   */
  settle?(way: Way): Promise<void>;
  /** Names what has been written on `from` since `verify`, which only a storage without roles allows. */
  strayWrites?(way: Way): Promise<string | undefined>;
  /** What the migration takes up on `to`, as paths. Two rows collide when one's place is, or is inside, the other's. */
  places?(way: Way): Promise<string[]>;
  /** Ends the engine's own connections and workers, before football exits. */
  close?(): Promise<void>;
}

/**
 * The direction of a step. `failback`, and a rollback that carries writes back, take the usual steps the other way
 * round: `prepare`, `finalSync`, `verify` and `switchOver` with `from` the target.
 */
export interface Way {
  from: Site;
  to: Site;
  /** True when `from` is the target, so `to` holds the earlier copy of this very resource. */
  returning: boolean;
}

export interface Lag {
  /** Near enough for a cut-over. */
  caughtUp: boolean;
  /** What the rest of a cut-over would take now; held against `max_downtime`. `null` when there is no telling. */
  downtimeSeconds: number | null;
  /** What the round found, for the log and for the error when nothing moves, such as "OutDated[F], PausedFetch". */
  detail: string;
}

/** `copy` is a side that holds data on a storage without roles; the journal then says which one serves. */
export type Role = 'primary' | 'secondary' | 'copy' | 'diverged' | 'absent' | 'unreachable' | 'unknown';

export interface Status {
  from: Role;
  to: Role;
  lagBytes: number | null;
  lagSeconds: number | null;
  detail: string;
}

/** What an engine can do besides `migrate`, `replicate` and a planned `failover`. */
export type Ability =
  /** The steps work with `returning`: `failback`, and a rollback after the target has started. */
  | 'failback'
  /** `describeLoss` and `forcePromote`. */
  | 'force'
  /** `forcePromote` stops and demotes a `from` that still answers, so force is safe when only its storage is dead. */
  | 'fence'
  | 'resync';

/** The light part of an engine, which every start of football loads. */
export interface EngineDefinition<Table extends VariableTable = VariableTable> {
  name: string;
  summary: string;
  abilities: readonly Ability[];
  /** They join football's variables, so their names start with the engine's unless they are common to several. */
  variables: Table;
  /** The help for each `key=value` that a site may have in `sites`. Any other key is refused. */
  siteSettings: Readonly<Record<string, string>>;
  load(): Promise<EngineModule<Table>>;
}

export interface EngineModule<Table extends VariableTable = VariableTable> {
  /** Contacts nothing. Throws a UsageError for a resource or site that cannot be meant for this engine. */
  createEngine(context: EngineContext<Table>): Engine | Promise<Engine>;
  /** For `football setup`: makes two sites ready for each other, repeatably. */
  setup?(tools: Tools<Table>, source: Site, target: Site): Promise<void>;
}

/** A fault that may pass, such as a dropped connection. Outside the critical section the step is tried again. */
export class TransientError extends Error {
  readonly transient = true;
}
