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
  });
  describe('from a host and back', () => copiesFaithfully(between(['old:', ''])));
  describe('between two hosts', () => copiesFaithfully(between(['old:', 'new:'])));
  describe('on one machine', () => copiesFaithfully(between(['', ''])));
});
