import { PARALLEL, tour } from '../../../examples/demo-ceph/tour';
import { lab } from '../../support/ceph';
import { endMirroring, roles } from '../../support/ceph-rbd';

export function campaignCases() {
  test.concurrent('the demo moves 20 images from one CSV, under a limit and through gates', async () => {
    let printed = '';
    const seen = await tour(lab, (text) => {
      printed += text;
    }).catch((error) => {
      throw new Error(`${error.message}\n${printed}`);
    });
    const started = (sessions) => sessions.filter(({ state }) => state !== 'queued' && state !== 'done');
    expect(Math.max(...seen.map((sessions) => started(sessions).length))).toBe(PARALLEL);
    const gated = new Set(seen.flat().flatMap(({ id, state }) => (state === 'waiting' ? [id] : [])));
    expect(gated.size).toBe(20);
    expect(seen.at(-1).map(({ state }) => state)).toEqual(Array(20).fill('done'));
    expect(printed).toContain('All 20 images on b have the checksums that they had on a.');
    for (const id of gated) {
      const image = decodeURIComponent(id);
      expect(await roles(image)).toEqual(
        image === 'rbd/clinic-01' ? ['absent', 'unmirrored'] : ['secondary', 'primary'],
      );
      await endMirroring(image);
    }
  });
}
