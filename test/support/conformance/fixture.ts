export type Side = 'source' | 'target';

/** What an engine gives `describeConformance`. */
export interface Fixture {
  /** A built-in engine's name, or a plugin's path. */
  engine: string;
  /** A fresh resource on the source. Several are in use at once. */
  create(): Promise<Subject>;
  /** The engine has `stopWorkload` and `startWorkload`. */
  controlsWorkload?: boolean;
  /**
   * Each kill and each fault gets a resource of its own and is followed by a whole run. By default one resource takes
   * them in turn, each run going on to the next point, which costs a third as much.
   */
  thorough?: boolean;
  /** Points to leave out, for a costly engine. They read like `before check target` or `after stop_cmd source`. */
  skip?: RegExp;
  /** Milliseconds for one test. The default leaves room for some thirty runs of football on a loaded machine. */
  timeout?: number;
}

export interface Subject {
  resource: string;
  source: string;
  target: string;
  /** Further options, and further environment such as `sites`. */
  args?: string[];
  env?: Record<string, string>;
  /** Stores a short record as a client on that side would. Resolving acknowledges it. Calls never overlap. */
  write(side: Side, record: string): Promise<void>;
  /** The records on a side; called only for the side that serves. */
  read(side: Side): Promise<string[]>;
  /** Whether that side holds a copy. */
  exists(side: Side): Promise<boolean>;
  /** For a storage with roles: the sides that take writes, asked of the storage itself. */
  primaries?(): Promise<Side[]>;
  /** The workload starts or stops on a side, for a client that holds the resource open in between. */
  open?(side: Side): Promise<void>;
  close?(side: Side): Promise<void>;
  /** Anything that would differ after a change to either side. */
  fingerprint?(): Promise<unknown>;
  dispose?(): Promise<void>;
}
