import { Flagfile, lockReason, type Mode } from './flagfile';
import { growingPause, pause } from './interrupts';
import type { Job } from './job';
import { openKeyboard } from './keyboard';

export interface Gate {
  mode: Mode;
  /** Completes "Waiting …". */
  what: string;
  /** Gives a cause once the gate opens by itself, as a delay does. */
  opensBecause?: () => string | undefined;
  /** Called at each look, for work that goes on meanwhile. */
  meanwhile?: () => void;
}

const LONGEST_PAUSE = 0.5;
/** `rm -r` takes the flagfile a moment before its folder. */
const SETTLE_SECONDS = 0.2;

/** Returns when the gate has been released while no lock is set. */
export async function waitAtGate(job: Job, gate: Gate): Promise<void> {
  const { output } = job;
  if (job.values.dry_run) return output.say(`Would wait ${gate.what}.`);
  job.interrupts.checkpoint();
  const { signal } = job.interrupts;
  const flagfile = new Flagfile(job, gate.mode);
  const keyboard = gate.mode === 'condition' ? undefined : openKeyboard();
  let trouble: string | undefined;
  let usedMarkers = false;
  let heldBy: string | undefined;

  const shut = (reason?: string): void => {
    keyboard?.sawReturn();
    const before = trouble;
    trouble = flagfile.raise(output.mask(reason ?? `Waiting ${gate.what}`));
    if (trouble === undefined) {
      const how = ` To go on, ${keyboard ? 'press RETURN or ' : ''}remove ${flagfile.path}`;
      output.say(`Waiting ${gate.what}.${gate.mode === 'condition' ? '' : how}`);
    } else if (trouble !== before) {
      output.say(`Waiting ${gate.what}. The gate stays shut, as its flagfile cannot be created: ${trouble}`);
      output.marker(`SCREENER_${gate.mode}_WAIT`);
      usedMarkers = true;
    }
  };

  const releaseCause = async (): Promise<string | undefined> => {
    if (flagfile.look() === 'removed') await pause(SETTLE_SECONDS, signal);
    const state = flagfile.look();
    if (state === 'removed') return 'its flagfile was removed';
    if (state === 'raised') return keyboard?.sawReturn() ? 'RETURN was pressed' : undefined;
    if (trouble === undefined) output.say(`The folder of ${flagfile.path} has vanished, which is no release.`);
    shut();
    return undefined;
  };

  try {
    shut();
    for (let round = 0; ; round++) {
      const released = await releaseCause();
      const cause = released ?? (trouble === undefined ? gate.opensBecause?.() : undefined);
      const lock = cause && lockReason(job);
      if (cause && !lock) return output.say(`Going on: ${cause}.`);
      if (lock && (released || lock !== heldBy)) {
        output.say(`Not going on, although ${cause}: ${lock}.`);
        heldBy = lock;
        shut(`Held: ${lock}`);
      }
      gate.meanwhile?.();
      await pause(growingPause(round, Math.min(LONGEST_PAUSE, job.values.poll_interval)), signal);
    }
  } finally {
    flagfile.lower();
    keyboard?.close();
    if (usedMarkers) output.marker(`SCREENER_${gate.mode}_RESUME`);
  }
}

/** Holds a job that has no gate for as long as a lock is set. Says whether it had to wait. */
export async function waitWhileLocked(job: Job, meanwhile?: () => void): Promise<boolean> {
  const reason = lockReason(job);
  if (reason === undefined) return false;
  const opensBecause = (): string | undefined => (lockReason(job) ? undefined : 'the lock is gone');
  await waitAtGate(job, { mode: 'condition', what: `while ${reason}`, opensBecause, meanwhile });
  return true;
}
