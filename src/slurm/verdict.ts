import { shownText } from '../session/markers';
import type { Outcome } from '../session/outcome';
import type { NodeReport, Orders } from './exchange';
import type { Entry } from './listing';

export interface Evidence {
  report: NodeReport;
  orders: Orders;
  /** Missing once Slurm has forgotten the job. */
  entry: Entry | undefined;
  /** The end of the attempt's output. */
  tail: string;
}

const INTERVENTIONS: Readonly<Record<string, string>> = {
  CANCELLED: 'was cancelled',
  TIMEOUT: 'reached its time limit',
  DEADLINE: 'reached its deadline',
  PREEMPTED: 'was preempted',
  OUT_OF_MEMORY: 'ran out of memory',
  NODE_FAIL: 'lost its node',
  BOOT_FAIL: 'lost its node',
};

/**
 * How a job ended that nobody here killed. srun's exit code plays no part: it is 0 for a cancelled job that
 * traps TERM. Only a status that the node reported of a job left in peace is the job's own.
 */
export function verdict({ report, orders, entry, tail }: Evidence): Outcome {
  const code = report.status ?? null;
  const undisturbed = report.finished && !report.signalled;
  const state = orders.cancelled ? undefined : (entry?.state ?? stateInOutput(tail));
  const intervention = undisturbed && state === 'NODE_FAIL' ? undefined : INTERVENTIONS[state ?? ''];
  if (code !== null && undisturbed && !intervention) return { kind: 'exited', code };

  const { job, node } = report.start ?? entry ?? {};
  const subject = `Slurm job${job ? ` ${job}` : ''}${node ? ` on ${node}` : ''}`;
  const timeLimit = state === 'TIMEOUT' || state === 'DEADLINE';
  const aborted = (cause: string): Outcome => ({ kind: 'aborted', cause, code, timeLimit });
  if (intervention) return aborted(`${subject} ${intervention}`);
  if (!report.start) return aborted(lastComplaint(tail) ?? `${subject} never started: srun ended first`);
  if (code === null) return aborted(`${subject} was lost`);
  return aborted(`${subject} ${orders.stop ? 'was ended, because srun had died' : 'was told to end by a signal'}`);
}

/** Slurm forgets a job after MinJobAge, but has said in its output why it ended it. */
function stateInOutput(tail: string): string | undefined {
  const [line, why] = /\*\*\* STEP \S+ ON \S+ CANCELLED AT \S+(?: DUE TO (\w+))?/.exec(tail) ?? [];
  return line && ({ TIME: 'TIMEOUT', NODE: 'NODE_FAIL', PREEMPTION: 'PREEMPTED' }[why ?? ''] ?? 'CANCELLED');
}

/** Before the job has started, all output is srun's or the node's. */
function lastComplaint(tail: string): string | undefined {
  const refusal = /^FAILURE \(status=1\): (.+)/m.exec(tail)?.[1];
  const complaint = refusal ?? tail.match(/^.*\b(srun: (error|fatal|not found)|slurmstepd\S*: error).*/gm)?.at(-1);
  return complaint && shownText(complaint);
}
