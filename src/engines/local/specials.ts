import { lstatSync, mkdirSync } from 'node:fs';
import { quote } from '../../system/shell';
import type { Names } from '../directory/batches';
import { onlyVanished } from '../directory/find';
import { onDisk, unlessVanished } from '../directory/local-files';
import { nameOf } from '../directory/stamp';
import { CommandError } from '../runner';
import { CP_KEEPING, putInPlace, type Transfer } from './transfer';

/** Symlinks, FIFOs, sockets and devices. Node cannot pass arguments that are not UTF-8, so a shell reads them. */
export async function copySpecials(batch: readonly Names[], transfer: Transfer): Promise<void> {
  const { run, from, to, staging, job } = transfer;
  // One cp cannot put two entries of the same name into one directory.
  const rounds: Map<string, Names>[] = [];
  for (const names of batch) {
    const name = nameOf(names[0].path);
    if (!rounds.find((round) => !round.has(name))?.set(name, names)) rounds.push(new Map([[name, names]]));
  }
  const lines = rounds.map((round, index) => {
    mkdirSync(`${staging}/${index}`);
    const paths = [...round.values()].map(([{ path }]) => quote(path)).join(' ');
    return `cp -PR ${CP_KEEPING} -t "$1/${index}" -- ${paths} || status=$?\n`;
  });
  const label = `Copying ${from} to ${to}`;
  const input = Buffer.from(`status=0\n${lines.join('')}exit $status\n`, 'latin1');
  const { status, stderr } = await run.read(['sh', '-s', '--', staging], { cwd: from, input, label, accept: [1] });
  if (status !== 0 && !onlyVanished(stderr)) throw new CommandError(label, { kind: 'exited', status, stderr });

  for (const [index, round] of rounds.entries()) {
    for (const [name, names] of round) {
      const staged = onDisk(`${staging}/${index}`, `./${name}`);
      const stats = unlessVanished(() => lstatSync(staged));
      if (!stats || stats.isDirectory()) continue;
      putInPlace(staged, names, transfer);
      job.done(names);
    }
  }
  await run.read(['rm', '-rf', '--', staging], { label });
}
