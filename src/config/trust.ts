import { readFileSync, realpathSync, type Stats, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { ifPresent, UsageError } from '../system/errors';

const GROUP_WRITE = 0o020;
const WORLD_WRITE = 0o002;
const STICKY = 0o1000;

/** Refuses a file that is about to run as code, when a user other than this one or root can change it. */
export function refuseIfOthersCanWrite(path: string): void {
  const real = realpathSync(path);
  for (const place of new Set([real, dirname(real), realpathSync(dirname(path))])) {
    const problem = writeProblem(statSync(place));
    if (!problem) continue;
    const subject = place === real ? 'it' : `its folder ${place}`;
    throw new UsageError(`Refusing ${path}, which would run with your rights: ${subject} ${problem}.`);
  }
}

function writeProblem(stats: Stats): string | undefined {
  if (stats.uid !== 0 && stats.uid !== process.geteuid?.()) {
    return `belongs to another user (uid ${stats.uid}). Use a copy of your own, or give it to root`;
  }
  // In a sticky folder such as /tmp, nobody else can replace our file.
  if (stats.isDirectory() && stats.mode & STICKY) return undefined;
  if (stats.mode & WORLD_WRITE) return 'can be written by every user. Mend that with "chmod go-w"';
  if (stats.mode & GROUP_WRITE && !isOwnGroup(stats.gid)) {
    return 'can be written by the other users of its group. Mend that with "chmod go-w"';
  }
  return undefined;
}

/** Many systems give each user a group of their own, and make every new file writable for it. */
function isOwnGroup(gid: number): boolean {
  const users = records('/etc/passwd').filter((user) => user[3] === `${gid}`);
  const [name, , uid] = users[0] ?? [];
  const group = records('/etc/group').find((each) => each[2] === `${gid}`);
  const alone = users.length === 1 && uid === `${process.geteuid?.()}`;
  return alone && group !== undefined && group[0] === name && (group[3] === '' || group[3] === name);
}

function records(path: string): string[][] {
  return (ifPresent(() => readFileSync(path, 'utf8')) ?? '').split('\n').map((line) => line.split(':'));
}
