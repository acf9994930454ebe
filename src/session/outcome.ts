import { constants } from 'node:os';
import type { EndState } from './states';

export type Outcome =
  | { kind: 'exited'; code: number }
  /** We ended it. `code` is `null` when it had not started, or left no status. */
  | { kind: 'killed'; code: number | null }
  | { kind: 'silent'; seconds: number; code: number | null }
  /** Something outside ended it, or kept it from starting. */
  | { kind: 'aborted'; cause: string; code: number | null; timeLimit: boolean }
  | { kind: 'lost' };

export type ExitCodes = Readonly<Record<'critical' | 'serious' | 'interrupted' | 'illegal' | 'timeouted', number>>;

/** How a shell reports a command that Ctrl-C has ended. */
const CTRL_C = 130;

export function exitCodeOf(outcome: Outcome): number | null {
  return outcome.kind === 'lost' ? null : outcome.code;
}

/** A bad end inside a critical section is critical, unless the job says that the service is back. */
export function endState(outcome: Outcome, inCriticalSection: boolean, codes: ExitCodes): EndState {
  const code = exitCodeOf(outcome);
  if (outcome.kind === 'exited' && code === 0) return 'done';
  if (code === codes.critical) return 'critical';
  if (code === codes.serious) return 'serious';
  if (inCriticalSection) return 'critical';
  if (outcome.kind === 'silent' || (outcome.kind === 'aborted' && outcome.timeLimit)) return 'timeouted';
  if (outcome.kind !== 'exited') return 'failed';
  return (
    (['interrupted', 'illegal', 'timeouted'] as const).find((state) => codes[state] === code) ??
    (code === CTRL_C ? 'interrupted' : 'failed')
  );
}

/** Why an attempt ended badly. `failure` is the job's own word, which counts only when it ended by itself. */
export function causeOf(outcome: Outcome, failure: string | null): string | null {
  switch (outcome.kind) {
    case 'exited':
      return failure ?? (outcome.code === CTRL_C ? 'Ctrl-C' : signalOf(outcome.code));
    case 'silent':
      return `silent for ${outcome.seconds} s`;
    case 'aborted':
      return outcome.cause;
    default:
      return outcome.kind;
  }
}

/** A shell reports death by signal n as 128 + n. */
function signalOf(code: number): string | null {
  const signal = Object.entries(constants.signals).find(([, number]) => number === code - 128);
  return signal ? `signal ${signal[0]}` : null;
}
