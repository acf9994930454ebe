import type { Workspace } from '../../store/workspace';
import { plural } from '../../system/text';

/** Who is at the keys, and what only the command line knows how to do for them. */
export interface Operator {
  user: string;
  dryRun: boolean;
  restart(workspace: Workspace, ids: readonly string[]): string[];
  /** Notes the equivalent command in the command log. */
  note(words: readonly string[]): void;
}

/** An action with its ids fixed. What has a `question` waits for a yes. */
export interface Plan {
  /** Such as `Kill 3 sessions`. */
  title: string;
  question: { names: readonly string[]; warnings: readonly string[] } | undefined;
  /** Returns what to tell the user, and throws if any of it was not done. */
  carryOut(workspace: Workspace, operator: Operator): string;
}

/** One by its name, several by their number. */
export function named(names: readonly string[], noun = 'session'): string {
  return names.length === 1 ? (names[0] ?? '') : plural(names.length, noun);
}
