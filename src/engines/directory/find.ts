import { UserError } from '../../system/errors';
import { CommandError } from '../runner';
import { readListing, type Visit } from './listing';
import { RECORD_FORMAT, ROOT, type TreePath, zeroSeparated } from './stamp';
import type { Tree } from './tree';

const NOT_THERE = 3;

/**
 * A file system's own lost+found is left out while there is nothing to be had from it.
 * Without stdbuf, find writes pieces so small that receiving them costs more than reading them.
 */
const LIST = `
cd "$1" || exit ${NOT_THERE}
set --
if [ -d lost+found ] && [ ! -L lost+found ] && [ -z "$(ls -A lost+found 2>/dev/null)" ]; then
  set -- -path ./lost+found -prune -o
fi
buffered=$(command -v stdbuf) && buffered='stdbuf -o128K'
exec $buffered find . -ignore_readdir_race "$@" -printf '${RECORD_FORMAT}'`;

const STAT = `
cd "$1" || exit ${NOT_THERE}
exec xargs -0 sh -c 'find "$@" -maxdepth 0 -printf "$0" 2>/dev/null || [ $? = 1 ]' '${RECORD_FORMAT}'`;

export function listWithFind(tree: Tree, visit: Visit): Promise<void> {
  return runListing(tree, LIST, '', visit);
}

export function statWithFind(tree: Tree, paths: readonly TreePath[], visit: Visit): Promise<void> {
  return runListing(tree, STAT, zeroSeparated([ROOT, ...paths]), visit);
}

export function notADirectory(label: string): UserError {
  return new UserError(`${label} is missing, or no directory that can be entered. Is its disk mounted?`);
}

/** Whether a tool's complaints are all about entries that a live writer removed or replaced under it. */
export function onlyVanished(stderr: string, also = /^$/): boolean {
  const isHarmless = (line: string): boolean =>
    /: (No such file or directory|Not a directory)$/.test(line) || also.test(line);
  return stderr.trim() !== '' && stderr.trim().split('\n').every(isHarmless);
}

async function runListing(tree: Tree, script: string, input: string | Buffer, visit: Visit): Promise<void> {
  const label = `Listing ${tree.label}`;
  const reader = readListing(tree.label, visit);
  const { status, stderr } = await tree.script(script, {
    label,
    input,
    accept: [1, NOT_THERE],
    seconds: Number.POSITIVE_INFINITY,
    onOutput: (chunk) => reader.push(chunk.toString('latin1')),
  });
  if (status === NOT_THERE) throw notADirectory(tree.label);
  if (status !== 0 && !onlyVanished(stderr, /: Too many levels of symbolic links$/)) {
    throw new CommandError(label, { kind: 'exited', status, stderr });
  }
  reader.end();
}
