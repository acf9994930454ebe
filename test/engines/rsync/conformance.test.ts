import { describeWith } from '../../support/commands';
import { describeConformance } from '../../support/conformance';
import { startSshd } from '../../support/sshd';
import { directorySubject } from '../directory/subject';

describeWith('rsync', 'sshd')('over ssh', () => {
  let started;
  afterAll(async () => (await started)?.stop());

  describeConformance('rsync', {
    engine: 'rsync',
    async create() {
      started ??= startSshd();
      return directorySubject({ hosts: ['', 'new:'], env: (await started).env });
    },
  });
});
