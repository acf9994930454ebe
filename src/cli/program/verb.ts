import type { Config } from '../../config/load';
import type { VariableTable } from '../../config/variable';

/** An option of one verb, as opposed to a variable, which every verb takes. */
export interface Flag {
  help: string;
  /** What stands after `=` in the help, such as `<n>`. Without it the flag takes no value. */
  value?: string;
}

/** One row of a command's table. Parsing, help, man pages and completion all come from it. */
export interface Verb<Table extends VariableTable> {
  name: string;
  aliases?: readonly string[];
  /** What follows the name in the help, such as `<id> [<text>]`. */
  usage: string;
  summary: string;
  details?: string;
  /** By name as typed, with dashes. */
  flags?: Readonly<Record<string, Flag>>;
  /** The least and the most arguments. */
  arity: readonly [number, number];
  /** After this many arguments the remaining words are arguments too, even `--` and words that look like options. */
  verbatimAfter?: number;
  /** Picks out options that the verb reads itself; they reach it in order, as `claimed`. */
  claims?: (word: string) => boolean;
  /** The verb reads no late variable, so the program's `lateVariables` is spared unless an option needs it. */
  skipsLateVariables?: boolean;
  /** Loaded on use, so that a verb pays only for the modules that it needs. */
  load: () => Promise<{ run: (call: Call<Table>) => number | Promise<number> }>;
}

export interface Call<Table extends VariableTable> {
  /** The verb's name in the table, whichever alias was typed. */
  verb: string;
  args: readonly string[];
  /** Every value that a flag was given, in order; `1` for a flag without a value. */
  flags: Readonly<Record<string, readonly string[] | undefined>>;
  claimed: readonly string[];
  config: Config<Table>;
}

export interface Program<Table extends VariableTable> {
  name: string;
  summary: string;
  variables: Table;
  /**
   * Variables that are known only once the conf files are read, such as those of plugins. `early` holds the
   * program's own variables; `names` has every name that an option, a conf file or the environment sets.
   */
  lateVariables?: (early: Config<Table>, names: ReadonlySet<string>) => VariableTable | Promise<VariableTable>;
  /** The verbs under their headings in the help. */
  verbs: Readonly<Record<string, readonly Verb<Table>[]>>;
  /** Further sections of the man page, such as `Exit status`, by heading. A blank line parts paragraphs. */
  manual?: Readonly<Record<string, string>>;
  /** The exit code for wrong usage. */
  usageStatus: number;
}
