import { appendFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { ifPresent } from '../system/errors';
import { revokeClaim, writeScript } from '../terminal/spool';

/** What the keeper on the node has said in `<key>.run`. */
export interface NodeReport {
  start?: { job: string; node: string };
  status?: number;
  /** It was told to end, by Slurm or by us. */
  signalled?: true;
  /** Nothing of the job runs any more, and no line follows. */
  finished?: true;
  /** The supervisor took the claim, so the job never runs. */
  revoked?: true;
  /** Grows each second while the node is ending the job. */
  length: number;
}

/** What the supervisor has said in `<key>.orders`. */
export interface Orders {
  stop?: { graceSeconds: number; at: number };
  /** The node need not wait any longer for its output to reach the log. */
  seen?: true;
  /** We called scancel, so Slurm's state says nothing about the job. */
  cancelled?: true;
}

/**
 * The files through which the supervisor and the node speak of one attempt, each written by one side only.
 * Their words are a stored format, version 1: a job that an older release started may still be using them.
 */
export class Exchange {
  readonly base: string;
  private readonly folder: string;

  constructor(
    logdir: string,
    private readonly key: string,
  ) {
    this.folder = `${logdir}/.slurm/v1`;
    this.base = `${this.folder}/${key}`;
  }

  /** The orders exist from the start, because NFS remembers for a minute that a name is missing. */
  prepare(script: string): void {
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    writeFileSync(`${this.base}.orders`, '', { flag: 'a', mode: 0o600 });
    writeScript(this.folder, this.key, 'job', script);
  }

  /** `undefined` while nobody has claimed the attempt. */
  report(): NodeReport | undefined {
    const text = this.read('run');
    return text === undefined ? undefined : parseReport(text);
  }

  /** The same, but from now on no node can claim it. */
  finalReport(): NodeReport {
    const report = this.report();
    if (report) return report;
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    revokeClaim(this.folder, this.key);
    return this.report() ?? { length: 0 };
  }

  orders(): Orders {
    const orders: Orders = {};
    for (const [word, grace, at] of wholeLines(this.read('orders') ?? '')) {
      if (word === 'stop') orders.stop ??= { graceSeconds: Number(grace), at: Number(at) };
      else if (word === 'seen' || word === 'cancelled') orders[word] = true;
    }
    return orders;
  }

  order(...words: ['stop', number, number] | ['seen' | 'cancelled']): void {
    appendFileSync(`${this.base}.orders`, `\n${words.join(' ')};\n`);
  }

  /** The script goes first: a node that claims the attempt after that gives it back. */
  remove(): void {
    for (const kind of ['job', 'orders', 'run']) rmSync(`${this.base}.${kind}`, { force: true });
  }

  private read(kind: string): string | undefined {
    return ifPresent(() => readFileSync(`${this.base}.${kind}`, 'utf8'));
  }
}

export function parseReport(text: string): NodeReport {
  const report: NodeReport = { length: text.length };
  for (const [word, first = '', second = ''] of wholeLines(text)) {
    if (word === 'started') report.start = { job: first, node: second };
    else if (word === 'status' && /^\d+$/.test(first)) report.status = Number(first);
    else if (word === 'signalled' || word === 'finished' || word === 'revoked') report[word] = true;
  }
  return report;
}

function wholeLines(text: string): string[][] {
  return text.split('\n').flatMap((line) => (line.endsWith(';') ? [line.slice(0, -1).split(' ')] : []));
}
