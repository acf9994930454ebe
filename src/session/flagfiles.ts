import { lstatSync, rmSync, unlinkSync } from 'node:fs';
import { ifPresent } from '../system/errors';
import { readRange } from '../system/files';
import { shownText } from './markers';
import { GATE_MODES, type GateMode } from './states';

export function flagfilePath(logdir: string, id: string, mode: GateMode): string {
  return `${logdir}/running/${id}.${mode}`;
}

export function hasFlagfile(logdir: string, id: string, mode: GateMode): boolean {
  return lstatSync(flagfilePath(logdir, id, mode), { throwIfNoEntry: false }) !== undefined;
}

/** Tells one gate's flagfile from the next one's, which may well get the same inode. */
export function flagfileIdentity(logdir: string, id: string, mode: GateMode): string | undefined {
  const stat = lstatSync(flagfilePath(logdir, id, mode), { throwIfNoEntry: false });
  return stat && `${stat.ino} ${stat.birthtimeMs}`;
}

/** The flagfile that holds a job now. Of several, the one that needs a person counts. */
export function readFlagfile(logdir: string, id: string): { mode: GateMode; message: string } | null {
  const mode = GATE_MODES.find((each) => hasFlagfile(logdir, id, each));
  return mode ? { mode, message: readMessage(flagfilePath(logdir, id, mode)) } : null;
}

function readMessage(path: string): string {
  try {
    return shownText(readRange(path, 0, 1024).toString());
  } catch {
    // It holds the job whether or not we can read it.
    return '';
  }
}

/** Tells whether this call removed it, so that of two operators only one releases a job. */
export function removeFlagfile(logdir: string, id: string, mode: GateMode): boolean {
  const removed = ifPresent(() => {
    unlinkSync(flagfilePath(logdir, id, mode));
    return true;
  });
  return removed ?? false;
}

const FLAGFILE_NAME = /^(.+)\.(?:waiting|delayed|condition)(\.count)?$/s;

/** The session that a name under running/ belongs to, if it names a flagfile. */
export function flagfileOwner(name: string): string | undefined {
  const match = FLAGFILE_NAME.exec(name);
  return match && !match[2] ? match[1] : undefined;
}

/** Removes the flagfiles and counters of sessions that are not live. `names` lists running/. */
export function removeLeftFlagfiles(logdir: string, names: readonly string[], ids: ReadonlySet<string>): void {
  for (const name of names) {
    if (ids.has(FLAGFILE_NAME.exec(name)?.[1] ?? ''))
      rmSync(`${logdir}/running/${name}`, { force: true, recursive: true });
  }
}
