import { readdirSync } from 'node:fs';
import { idProblem } from '../../session/id';
import { END_STATES } from '../../session/states';
import { errorCode } from '../../system/errors';

const STATE_FOLDERS = ['running', ...END_STATES];

/** Where screener.sh keeps logs, under a logdir. */
export const LOG_FOLDERS: readonly string[] = [...STATE_FOLDERS, ...STATE_FOLDERS.map((state) => `archive/${state}`)];

/** For each id that has a log, the folders that hold one. */
export function findLogs(logdir: string): Map<string, string[]> {
  const found = new Map<string, string[]>();
  for (const folder of LOG_FOLDERS) {
    for (const id of idsIn(`${logdir}/${folder}`)) found.set(id, [...(found.get(id) ?? []), folder]);
  }
  return found;
}

/** A folder that we may not read is an error: its migrations would pass for new ones. */
function idsIn(folder: string): string[] {
  try {
    const logs = readdirSync(folder, { withFileTypes: true }).filter((entry) => !entry.isDirectory());
    return logs
      .flatMap(({ name }) => (name.endsWith('.log') ? [name.slice(0, -4)] : []))
      .filter((id) => !idProblem(id));
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return [];
    throw error;
  }
}
