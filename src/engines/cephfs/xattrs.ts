import { UserError } from '../../system/errors';
import type { Runner } from '../runner';

/** All but Ceph's virtual attributes. */
const STORED = '^(user|trusted|security|system)\\.';

/** Every extended attribute under a folder, in the form that `setfattr --restore` reads. */
export async function dumpXattrs(run: Runner, folder: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  const { stderr } = await run.read(
    ['getfattr', '--recursive', '--physical', '--no-dereference', '--dump', '--encoding=hex', `--match=${STORED}`, '.'],
    { cwd: folder, seconds: Infinity, accept: [1], onOutput: (chunk) => chunks.push(chunk) },
  );
  refuseFaults(stderr, `Reading the extended attributes in ${folder}`);
  return Buffer.concat(chunks);
}

export function pathsIn(dump: Buffer): string[] {
  return [...dump.toString('latin1').matchAll(/^# file: (.*)$/gm)].map(([, path = '']) => path);
}

/** Mirroring leaves them behind. */
export async function carryXattrs(run: Runner, from: string, to: string): Promise<void> {
  const input = await dumpXattrs(run, from);
  if (input.length === 0) return;
  const { stderr } = await run.change(['setfattr', '--no-dereference', '--restore=-'], {
    cwd: to,
    input,
    seconds: Infinity,
    accept: [1],
    label: `setfattr --restore <the extended attributes of ${from}>`,
  });
  refuseFaults(stderr, `Setting the extended attributes in ${to}`);
}

/** A file that is gone needs none, and one that the mirror left out gets them when it is copied. */
function refuseFaults(stderr: string, what: string): void {
  const fault = stderr.split('\n').find((line) => line !== '' && !line.endsWith('No such file or directory'));
  if (fault) throw new UserError(`${what} failed: ${fault}`);
}
