import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fc from 'fast-check';
import { createEngine as createLocal } from '../../../src/engines/local/engine';
import { createEngine as createRsync } from '../../../src/engines/rsync/engine';
import { describeWith } from '../../support/commands';
import { rigFor } from './rig';

const path = fc.array(fc.constantFrom('a', 'b', 'c'), { minLength: 1, maxLength: 3 }).map((names) => names.join('/'));
/** A shell command that may well fail. All files have one size and one mtime, and no symlink leaves the tree. */
const change = fc
  .tuple(path, path, fc.nat(9))
  .chain(([one, other, digit]) =>
    fc.constantFrom(
      `echo ${digit} > ${one}.f; touch -d @1 ${one}.f`,
      `rm -rf ${one}; echo ${digit} > ${one}; touch -d @1 ${one}`,
      `rm -f ${one}; mkdir -p ${one}`,
      `mkdir -p ${one}; echo ${digit} > ${one}/a.f; touch -d @1 ${one}/a.f`,
      `rm -rf ${one} ${other}.f`,
      `mv -T ${one} ${other}`,
      `ln -f ${one}.f ${other}.f`,
      `ln -f a.f ${other}.f`,
      `ln -sfT c ${one}`,
      `chmod 7${digit % 8}0 ${one}`,
      `setfattr -n user.n -v ${digit} ${one}`,
    ),
  );
const script = (length) =>
  fc.array(change, { minLength: length, maxLength: length }).map((all) => `{ ${all.join('\n')}\n} 2>/dev/null || :`);

describeWith('rsync', 'getfattr').each([
  ['local', createLocal],
  ['rsync', createRsync],
])('%s', (_, createEngine) => {
  const open = () => {
    const rig = rigFor({ createEngine });
    rig.sh('mkdir a b; echo 0 > a.f; touch stays');
    return rig;
  };

  test('any changes between passes arrive', async () => {
    const rig = open();
    await rig.replicate();
    for (const changes of fc.sample(script(14), { seed: 5, numRuns: Number(process.env.CHURN_ROUNDS ?? 8) })) {
      rig.sh(changes);
      await rig.cutOver();
      rig.expectEqual();
    }
  });

  test('passes bear a writer that changes types under them, and the last one sets all right', async () => {
    const rig = open();
    await rig.replicate();
    const [changes] = fc.sample(script(150), { seed: 6, numRuns: 1 });
    const writer = spawn('bash', ['-c', `until [ -e ../stop ]; do ${changes}; done`], { cwd: rig.a, stdio: 'ignore' });
    const ended = once(writer, 'exit');
    try {
      for (let pass = 0; pass < Number(process.env.CHURN_ROUNDS ?? 8); pass++) {
        await rig.engine.catchUp(rig.forth).catch((error) => error.transient || Promise.reject(error));
      }
    } finally {
      rig.sh('touch ~/stop');
      await ended;
    }
    await rig.cutOver();
    rig.expectEqual();
  });
});
