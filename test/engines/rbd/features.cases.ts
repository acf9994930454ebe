import { football, lab, usuallyIn } from '../../support/ceph';
import { checksums, createImage, MIB, rbdJson, roles, withRbdRig } from '../../support/ceph-rbd';
import { expectEnd } from '../../support/conformance';
import { until } from '../../support/until';

const onBoth = (ask) => Promise.all([lab.a, lab.b].map(ask));
const ownSnapshots = (image) => onBoth((site) => rbdJson(site, 'snap', 'ls', image));

async function limits(site, image) {
  const metadata = (await rbdJson(site, 'image-meta', 'list', image)) ?? {};
  return Object.fromEntries(Object.entries(metadata).filter(([key]) => key.includes('qos')));
}

export function featureCases() {
  for (const mode of ['snapshot', 'journal']) {
    usuallyIn('snapshot', mode)(`${mode}: limits and verification snapshots last only as long as the migration`, () =>
      withRbdRig(mode, ['--rbd_qos=write_bps_limit=50M,iops_limit=4000', '--rbd_verify_rest=0'], async (rig, image) => {
        await lab.a.rbd('config', 'image', 'set', image, 'rbd_qos_iops_limit', '9000');
        let during;
        const look = async () => {
          during = [await limits(lab.b, image), await ownSnapshots(image)];
        };
        const { stdout, stderr } = await expectEnd(
          rig.football(['migrate', '--verbose'], { 'before stop_cmd source': look }),
          0,
        );
        expect(during[0]).toMatchObject({ conf_rbd_qos_write_bps_limit: '52428800', conf_rbd_qos_iops_limit: '4000' });
        expect(during[1]).toMatchObject([[{ name: expect.stringContaining('football-verify-') }], [{}]]);
        expect((stdout + stderr).slice(stdout.indexOf('SCREENER_CRITICAL=1'))).toMatch(/export-diff .*--from-snap/);
        expect(stdout + stderr).not.toContain('comparing the whole image');
        await rig.expectServing('target');
        const own = { conf_rbd_qos_iops_limit: '9000' };
        expect(await onBoth((site) => limits(site, image))).toEqual([own, own]);
        await until(async () => (await ownSnapshots(image)).flat().length === 0);
      }),
    );

    usuallyIn('journal', mode)(
      `${mode}: a replica with a damaged object is never switched to, until resync rebuilds it`,
      () =>
        withRbdRig(mode, ['--rbd_qos=iops_limit=4000'], async (rig, image) => {
          const damage = async () => {
            const { block_name_prefix: prefix } = await rbdJson(lab.b, 'info', image);
            await lab.b.run('rados', ['-p', 'rbd', 'put', `${prefix}.0000000000000003`, '-', '--offset=5'], {
              input: 'rot',
            });
          };
          const { stderr } = await expectEnd(rig.football(['migrate'], { 'before stop_cmd source': damage }), 198);
          expect(stderr).toContain(`${image} on b differs from the image on a`);
          await rig.expectServing('source');
          expect(await onBoth((site) => limits(site, image))).toEqual([{}, {}]);
          await expectEnd(rig.football(['resync']), 0);
          let sums;
          const compare = async () => {
            sums = await checksums(image);
          };
          await expectEnd(rig.football(['migrate'], { 'after switchOver target': compare }), 0);
          expect(sums[1]).toBe(sums[0]);
        }),
    );
  }

  test.concurrent('the snapshot schedule moves with the primary', () =>
    withRbdRig('snapshot', [], async (rig, image) => {
      const ls = ['mirror', 'snapshot', 'schedule', 'ls', '--recursive'];
      const schedules = () =>
        onBoth(async (site) => (await rbdJson(site, ...ls)).find((each) => `rbd/${each.image}` === image)?.items);
      const nightly = [{ interval: '1d', start_time: '02:30:00' }];
      await expectEnd(rig.football(['replicate']), 0);
      expect(await schedules()).toEqual([[{ interval: '5m', start_time: '' }], undefined]);
      await expectEnd(rig.football(['replicate', '--rbd_schedule=1d 02:30']), 0);
      expect(await schedules()).toEqual([nightly, undefined]);
      await expectEnd(rig.football(['failover']), 0);
      expect(await schedules()).toEqual([undefined, nightly]);
      await expectEnd(rig.football(['failback']), 0);
      expect(await schedules()).toEqual([nightly, undefined]);
      const { stdout } = await expectEnd(rig.football(['status']), 0);
      expect(stdout).toMatch(/primary.*secondary/s);
    }));

  test.concurrent('an image in a namespace, with an awkward name and a snapshot, moves whole', async () => {
    await lab.a.rbd('namespace', 'create', 'rbd/tenant');
    await football(0, ['setup', 'a', 'b', '--rbd_pools=rbd/tenant']);
    const image = await createImage(`rbd/tenant/-it's a "disk" $HOME`, 64 * MIB);
    await lab.a.rbd('snap', 'create', `${image}@monday`);
    const before = await lab.a.client('checksum', image);
    await football(0, ['migrate', image, 'b', '--source=a', '--cleanup', '--rbd_mode=journal']);
    expect(await roles(image)).toEqual(['absent', 'unmirrored']);
    expect(await lab.b.client('checksum', image)).toBe(before);
    expect(await rbdJson(lab.b, 'snap', 'ls', '--all', image)).toMatchObject([{ name: 'monday' }]);
    expect(await rbdJson(lab.b, 'image-meta', 'list', image)).toBeNull();
    expect((await rbdJson(lab.b, 'info', image)).features).not.toContain('journaling');
  });
}
