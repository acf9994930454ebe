import { readFileSync } from 'node:fs';
import { errorCode } from './errors';

/** A process for good: pids are reused, but never with the same start time in the same boot. */
export interface ProcessRef {
  pid: number;
  /** Clock ticks from the boot to its start. */
  started: number;
  boot: string;
}

export interface ProcessStat extends ProcessRef {
  parent: number;
  session: number;
  stopped: boolean;
  /** Its process group is the one that its terminal's keys go to. */
  foreground: boolean;
}

let boot: string | undefined;

export function bootId(): string {
  boot ??= readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  return boot;
}

/** `undefined` for a process that is gone or a zombie. Any other failure throws: it must not look like a death. */
export function processStat(pid: number): ProcessStat | undefined {
  let line: string;
  try {
    line = readFileSync(`/proc/${pid}/stat`, 'utf8');
  } catch (error) {
    if (['ENOENT', 'ESRCH', 'EACCES', 'EPERM'].includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
  const fields = line.slice(line.lastIndexOf(')') + 2).split(' ', 20);
  if (fields[0] === 'Z' || fields[0] === 'X' || fields.length < 20) return undefined;
  const [parent, session, started] = [Number(fields[1]), Number(fields[3]), Number(fields[19])];
  return {
    pid,
    started,
    boot: bootId(),
    parent,
    session,
    stopped: fields[0] === 'T',
    foreground: fields[2] === fields[5],
  };
}

export function statIfAlive(ref: ProcessRef): ProcessStat | undefined {
  const stat = ref.boot === bootId() ? processStat(ref.pid) : undefined;
  return stat?.started === ref.started ? stat : undefined;
}

export function isAlive(ref: ProcessRef): boolean {
  return statIfAlive(ref) !== undefined;
}

/** Signals that very process, never a later one with its pid. */
export function signalProcess(ref: ProcessRef, signal: NodeJS.Signals): void {
  try {
    if (isAlive(ref)) process.kill(ref.pid, signal);
  } catch (error) {
    if (errorCode(error) !== 'ESRCH' && errorCode(error) !== 'EPERM') throw error;
  }
}

export function ownProcess(): ProcessRef {
  return { pid: process.pid, started: processStat(process.pid)?.started ?? 0, boot: bootId() };
}
