import type { EndState } from '../session/states';
import { plural } from '../system/text';
import type { Rules } from './rules';

const LONGEST_BACKOFF_SECONDS = 3600;
/** A share of very few rows says nothing: one failure among the first two is no 50 %. */
const SMALLEST_SAMPLE = 20;

/** Milliseconds until a row that has ended is tried again; `undefined` when it is not. */
export function retryDelay(rules: Rules, state: EndState, retriesUsed: number): number | undefined {
  if ((state !== 'failed' && state !== 'timeouted') || retriesUsed >= rules.retries) return undefined;
  const longest = Math.max(LONGEST_BACKOFF_SECONDS, rules.backoffSeconds);
  return Math.round(Math.min(rules.backoffSeconds * 2 ** retriesUsed, longest) * 1000);
}

/** The rows that have ended for good since the breaker was last reset. */
export interface Tally {
  ended: number;
  failed: number;
}

/** Why `--halt` trips the breaker now, if it does. */
export function haltReason({ halt }: Rules, { ended, failed }: Tally, totalRows: number): string | undefined {
  if (!halt) return undefined;
  if (halt.kind === 'count') {
    return failed >= halt.failures ? `${plural(failed, 'row')} failed (--halt=${halt.failures})` : undefined;
  }
  const sample = Math.max(ended, Math.min(totalRows, SMALLEST_SAMPLE));
  if (failed * 100 < halt.percent * sample) return undefined;
  return `${failed} of ${plural(ended, 'ended row')} failed (--halt=${halt.percent}%)`;
}
