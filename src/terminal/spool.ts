import { readFileSync, renameSync, statSync, unlinkSync, writeFileSync } from 'node:fs';
import { errorCode, ifPresent } from '../system/errors';

/**
 * What a keeper has reported in `<key>.run`. The words of these lines are a stored format:
 * a keeper that an older release started may still be writing them.
 */
export interface KeeperReport {
  /** Missing for a moment after the claim. */
  start?: { keeperPid: number; keeperStarted: number; jobPid: number; terminal: string; at: number | undefined };
  /** Only bash 5 and later tell the times. */
  exit?: { status: number; at: number | undefined };
  relayPids?: number[];
  /** What kept the terminal open after the job is over too. */
  closed?: true;
  /** The supervisor took the claim, so the job never runs. */
  revoked?: true;
}

export function spoolOf(stateDir: string): string {
  return `${stateDir}/spool`;
}

/** `undefined` while no keeper has claimed the attempt. */
export function readReport(spool: string, key: string): KeeperReport | undefined {
  const path = `${spool}/${key}.run`;
  // Asking first is far cheaper than the error.
  const text = statSync(path, { throwIfNoEntry: false }) && ifPresent(() => readFileSync(path, 'utf8'));
  if (text === undefined) return undefined;
  const report: KeeperReport = {};
  for (const line of text.split('\n')) {
    if (!line.endsWith(';')) continue;
    const [word, ...fields] = line.slice(0, -1).split(' ');
    const [first = 0, second = 0, third = 0] = fields.map(Number);
    const at = Math.ceil(Number(fields.at(-1)) * 1000) || undefined;
    if (word === 'started') {
      report.start = { keeperPid: first, keeperStarted: second, jobPid: third, terminal: fields[3] ?? '', at };
    } else if (word === 'exited') report.exit = { status: first, at };
    else if (word === 'relay') report.relayPids = [first, second];
    else if (word === 'closed') report.closed = true;
    else if (word === 'revoked') report.revoked = true;
  }
  return report;
}

/** Takes the claim so that no keeper can. False when one already has. */
export function revokeClaim(spool: string, key: string): boolean {
  try {
    writeFileSync(`${spool}/${key}.run`, 'revoked;\n', { flag: 'wx' });
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    throw error;
  }
}

/** A keeper from an earlier launch may read the script at any moment, so it is never rewritten in place. */
export function writeScript(spool: string, key: string, kind: 'job' | 'after', script: string): void {
  const path = `${spool}/${key}.${kind}`;
  const written = statSync(path, { throwIfNoEntry: false }) ? `${spool}/${key}.new` : path;
  writeFileSync(written, script, { mode: 0o600 });
  if (written !== path) renameSync(written, path);
}

/** The script goes first: a keeper that claims the attempt after that finds nothing to run. */
export function removeSpoolFiles(spool: string, key: string, lingered: boolean, relayed: boolean): void {
  for (const kind of ['job', ...(lingered ? ['after'] : []), ...(relayed ? ['in', 'out'] : []), 'run']) {
    ifPresent(() => unlinkSync(`${spool}/${key}.${kind}`));
  }
}
