// All that needs real clusters is in this one test file, so that it shares one pair of them.
import { CEPH_TOOLS, CEPHFS_TOOLS, football, REPEATED_POINTS, useCephLab } from '../../support/ceph';
import { rbdSubject } from '../../support/ceph-rbd';
import { describeWith } from '../../support/commands';
import { describeConformance } from '../../support/conformance';
import { beginCephfs, cephfsCases } from '../cephfs/cephfs.cases';
import { campaignCases } from '../rbd/campaign.cases';
import { disasterCases } from '../rbd/disaster.cases';
import { featureCases } from '../rbd/features.cases';
import { lossCases } from '../rbd/losses.cases';
import { preflightCases } from '../rbd/preflight.cases';
import { qosCases, qosWithoutMclockCases } from './qos.cases';

jest.setTimeout(500_000);
const describeCephfs = describeWith(...CEPHFS_TOOLS);

describeWith(...CEPH_TOOLS)('two real Ceph clusters', () => {
  useCephLab();
  beforeAll(async () => {
    await football(0, ['setup', 'a', 'b']);
    if (describeCephfs !== describe.skip) beginCephfs();
  });

  describe('rbd', () => {
    campaignCases();
    lossCases();
    featureCases();
    preflightCases();
    qosWithoutMclockCases();
  });
  for (const mode of ['snapshot', 'journal']) {
    describeConformance(`rbd in ${mode} mode`, {
      engine: 'rbd',
      create: () => rbdSubject(mode),
      skip: REPEATED_POINTS,
    });
  }
  describeCephfs('cephfs', cephfsCases);
  describe('while site a is lost', () => {
    disasterCases();
    qosCases();
  });
});
