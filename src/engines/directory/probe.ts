import { UserError } from '../../system/errors';
import type { Tree } from './tree';

/** What a look at a tree's place shows, without listing it. Space is that of the nearest directory that exists. */
export interface Probe {
  kind: 'missing' | 'empty' | 'filled' | 'other';
  isRoot: boolean;
  uid: string;
  writable: boolean;
  fileSystem: string;
  freeBytes: number;
  /** `Infinity` on a file system without a fixed number. */
  freeInodes: number;
  /** That directory and all above it, each as a text that no other directory on any host has. */
  lineage: string[];
}

const PROBE = `
echo probe
near=$1
if [ -d "$1" ]; then kind=empty; elif [ -e "$1" ] || [ -L "$1" ]; then kind=other; else kind=missing; fi
until [ -d "$near" ] || [ -z "$near" ]; do
  if [ -e "$near" ] || [ -L "$near" ]; then kind=other; fi
  near=\${near%/*}
done
cd -P "\${near:-/}" || exit
if [ $kind = empty ]; then
  case $(ls -Aq | head -n 2) in
    '') ;;
    lost+found) [ -d lost+found ] && [ -z "$(ls -A lost+found 2>/dev/null)" ] || kind=filled ;;
    *) kind=filled ;;
  esac
fi
echo $kind
id -u
if [ -w . ] || { [ -O . ] && [ ! -w . ] && [ $kind != missing ] && [ "$(stat -c %A . | cut -c3)" = - ]; }
then echo writable; else echo read-only; fi
stat -f -c '%a %S %c %d %T' . || exit
cat /proc/sys/kernel/random/boot_id 2>/dev/null || uname -n
set -- .
up=.
until [ "$up" -ef "$up/.." ] || [ $# -gt 500 ]; do up=$up/..; set -- "$@" "$up"; done
stat -c %d:%i "$@" 2>/dev/null || :`;

export async function probe(tree: Tree): Promise<Probe> {
  const { stdout } = await tree.script(PROBE, { label: `Looking at ${tree.label}` });
  const [greeting, kind, uid = '', access, space = '', machine, ...directories] = stdout.trimEnd().split('\n');
  if (greeting !== 'probe') {
    throw new UserError(`The login shell for ${tree.label} prints text of its own, which would garble the copy.`);
  }
  const [, blocks, blockSize, inodes, freeInodes, fileSystem] = /^(\d+) (\d+) (\d+) (-?\d+) (.+)$/.exec(space) ?? [];
  if ((kind !== 'missing' && kind !== 'empty' && kind !== 'filled' && kind !== 'other') || !fileSystem) {
    throw new UserError(`Looking at ${tree.label} gave an answer that is not understood. It needs GNU coreutils.`);
  }
  return {
    kind,
    isRoot: uid === '0',
    uid,
    writable: access === 'writable',
    fileSystem,
    freeBytes: Number(blocks) * Number(blockSize),
    freeInodes: inodes === '0' || Number(freeInodes) < 0 ? Number.POSITIVE_INFINITY : Number(freeInodes),
    lineage: directories.map((directory) => `${machine} ${directory}`),
  };
}

/** The space that a tree takes up, which holes and hard links make less than the sum of its sizes. */
export async function diskUsage(tree: Tree): Promise<number> {
  // Files vanish under a live writer, and du then fails but still counts the rest.
  const { stdout } = await tree.script('cd "$1" && { du -sk . 2>/dev/null || :; }', {
    label: `Measuring ${tree.label}`,
    seconds: Number.POSITIVE_INFINITY,
  });
  return Number.parseInt(stdout, 10) * 1024;
}
