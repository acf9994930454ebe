// All that needs real clusters is in this one test file, so that it shares one pair of them.
import { CEPH_TOOLS, CEPHFS_TOOLS, football, REPEATED_POINTS, useCephLab } from '../../support/ceph';
import { rbdSubject } from '../../support/ceph-rbd';
import { describeWith } from '../../support/commands';
import { describeConformance } from '../../support/conformance';
import { cephfsCases } from '../cephfs/cephfs.cases';
import { campaignCases } from '../rbd/campaign.cases';
import { disasterCases } from '../rbd/disaster.cases';
import { featureCases } from '../rbd/features.cases';
import { lossCases } from '../rbd/losses.cases';
import { preflightCases } from '../rbd/preflight.cases';
import { qosCases } from './qos.cases';

jest.setTimeout(400_000);

describeWith(...CEPH_TOOLS)('two real Ceph clusters', () => {
  useCephLab();
  beforeAll(() => football(0, ['setup', 'a', 'b']));

  describe('rbd', () => {
    preflightCases();
    featureCases();
    lossCases();
  });
  for (const mode of ['snapshot', 'journal']) {
    describeConformance(`rbd in ${mode} mode`, {
      engine: 'rbd',
      create: () => rbdSubject(mode),
      skip: REPEATED_POINTS,
    });
  }
  describe('a campaign', campaignCases);
  describeWith(...CEPHFS_TOOLS)('cephfs', cephfsCases);
  describe('qos', qosCases);
  describe('the loss of site a', disasterCases);
});
