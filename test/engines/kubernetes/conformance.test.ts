import { describeWith } from '../../support/commands';
import { describeConformance } from '../../support/conformance';
import { startShop } from '../../support/kube/shop';

const SITE = { source: 'east', target: 'west' };

describeWith('kubectl')('with kubectl and the stand-in', () => {
  describeConformance('kubernetes', {
    engine: 'kubernetes',
    controlsWorkload: true,
    // At each of these the clusters and the journal are as they were just after the step before.
    skip: /^before (catchUp target|stopWorkload source|start_cmd target)$/,
    timeout: 400_000,
    async create() {
      const shop = await startShop();
      const { image, east, west } = shop;
      return {
        resource: 'shop/data',
        ...SITE,
        env: shop.env,
        write: async (side, record) => image.write(SITE[side], record),
        read: async (side) => image.copies[SITE[side]].lines,
        exists: async (side) => SITE[side] in image.copies,
        primaries: async () => shop.primaries().map((site) => (site === 'east' ? 'source' : 'target')),
        fingerprint: async () => [east.changes.length, west.changes.length],
        async dispose() {
          shop.close();
          expect([shop.violations, image.forcedPromotions, image.resyncs]).toEqual([[], 0, 0]);
          expect([shop.running(east), shop.running(west)].sort()).toEqual([0, 2]);
        },
      };
    },
  });
});
