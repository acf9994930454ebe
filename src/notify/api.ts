/** What a file `screener-<name>.js` in a plugin folder exports. */
export interface Plugin<Settings = Readonly<Record<string, SettingValue>>> {
  /** The version of this interface that it was written for. A newer one than we know is refused. */
  apiVersion?: 1;
  /** They work as options, in conf files and in the environment, and show in the help. */
  variables?: Readonly<Record<string, PluginVariable>>;
  /** Gives it the variables `<name>_<event>`, which list recipients. Without this it has `<name>_events`. */
  recipients?: Recipients;
  /** The default of `<name>_events`: events, `errors` or `all`. */
  events?: readonly string[];
  /** `events` applies only while this variable is set. */
  enabledBy?: string;
  /** A burst reaches `send` as one message with many notifications. */
  digests?: boolean;
  /** Returning means delivered. After an error it is called again later, unless that is a `PermanentError`. */
  send?(message: Message, context: PluginContext<Settings>): void | Promise<void>;
  /** Called by `screener cron`, and on the schedule of `supervisor run`. */
  cron?(context: PluginContext<Settings>): void | Promise<void>;
}

export type SettingValue = string | number | boolean;

export interface PluginVariable {
  help: string;
  /** A `flag` arrives as a boolean, a `count` or `number` as a number, a `path` absolute. Default: `text`. */
  type?: 'text' | 'flag' | 'count' | 'number' | 'path';
  default?: SettingValue;
  /** The only texts that it takes. */
  choices?: readonly string[];
  /** Masked wherever values are shown. */
  secret?: boolean;
}

export interface Recipients {
  /** What they are, in the plural, for the help and for errors: `mail addresses`. */
  noun: string;
  /** A regular expression that each must match as a whole. */
  pattern?: string;
  secret?: boolean;
  /** While this variable is set, all recipients of an event share one message. */
  togetherWith?: string;
}

export interface Message {
  /** The same on every try, so that a receiver can drop a repeat. */
  key: string;
  /** That of its notification, or `digest`. */
  event: string;
  urgent: boolean;
  /** One, unless they go together; none for a plugin without `recipients`. */
  recipients: readonly string[];
  /** One line. */
  subject: string;
  /** What happened, why, and what to type next; without the log. */
  body: string;
  /** The gist in a line or two, for an SMS. */
  brief: string;
  /** One, or those of a digest. */
  notifications: readonly Notification[];
}

export interface Notification {
  /** No other notification has it. */
  key: string;
  /** A state, `warning`, `breaker`, `summary`, `test`, or a word given to `screener notify`. */
  event: string;
  /** ISO 8601. */
  at: string;
  /** The session's id or the campaign's name. */
  id: string;
  /** The session's title, or the text given to `screener notify`. */
  title: string;
  /** What happened and why, in sentences. */
  text: string;
  /** Commands for the operator. */
  next: readonly NextStep[];
  host: string;
  logdir: string;
  /** The session as it was then. */
  session: SessionFacts | null;
  /** The end of its log, without escape codes. `null` in a digest. */
  logTail: string | null;
}

export interface NextStep {
  purpose: string;
  command: string;
}

export interface SessionFacts {
  id: string;
  state: string;
  title: string;
  command: string;
  attempt: number;
  exitCode: number | null;
  cause: string | null;
  inCriticalSection: boolean;
  phase: string | null;
  location: string | null;
  info: string | null;
  log: string | null;
  startedAt: string | null;
  endedAt: string | null;
}

export interface PluginContext<Settings = Readonly<Record<string, SettingValue>>> {
  /** The plugin's own variables. */
  settings: Settings;
  /** The text of every variable, screener's own too. */
  texts: Readonly<Record<string, string>>;
  logdir: string;
  pluginFolders: readonly string[];
  /** Runs a bash command line, with `args` as its `"$@"`. Throws unless it exits with 0. */
  run(commandLine: string, options?: CommandOptions): Promise<void>;
}

export interface CommandOptions {
  args?: readonly string[];
  input?: string;
  /** Added to the environment. */
  env?: Readonly<Record<string, string>>;
}

/** Trying again is of no use. Any error with `permanent: true` counts. */
export class PermanentError extends Error {
  readonly permanent = true;
}

/** The receiver has said when to come back. Any error with a number `retryAfter` counts. */
export class RetryLaterError extends Error {
  constructor(
    message: string,
    /** In seconds. */
    readonly retryAfter: number,
  ) {
    super(message);
  }
}
