import { createEngine } from '../../../src/engines/rsync/engine';
import { describeWith } from '../../support/commands';
import { startSshd } from '../../support/sshd';
import { copiesFaithfully, losesNothing } from '../directory/behaviour';
import { rigFor } from '../directory/rig';

describeWith(
  'getfattr',
  'setfacl',
  'rsync',
  'sshd',
)('the rsync engine', () => {
  let sshd;
  const rigs = [];
  beforeAll(async () => {
    sshd = await startSshd();
  });
  afterEach(() => Promise.all(rigs.splice(0).map(({ engine }) => engine.close())));
  afterAll(() => sshd.stop());
  const between = (hosts) => (settings) => {
    rigs.push(rigFor({ createEngine, hosts, variables: sshd.env, ...settings }));
    return rigs.at(-1);
  };

  describe('to a host and back', () => {
    copiesFaithfully(between(['', 'new:']));
    losesNothing(between(['', 'new:']));

    test('a file that lives only during the first copy is not taken for foreign data', async () => {
      const rig = between(['', 'new:'])();
      rig.sh('echo stays > stays');
      const { read } = rig.context.run;
      rig.context.run.read = async (argv, options) => {
        if (!argv.includes('--ignore-times')) return read(argv, options);
        rig.context.run.read = read;
        rig.sh('echo brief > brief');
        return read(argv, options).finally(() => rig.sh('rm brief'));
      };
      await rig.replicate();
      await rig.cutOver();
      rig.expectEqual();
    });
  });
  describe('from a host and back', () => copiesFaithfully(between(['old:', ''])));
  describe('between two hosts', () => copiesFaithfully(between(['old:', 'new:'])));
  describe('on one machine', () => copiesFaithfully(between(['', ''])));
});
