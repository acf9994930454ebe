// Sequences in which plain rbd commands lose data with exit code 0, attempted through football.
import { changesIn, football, lab, usuallyIn } from '../../support/ceph';
import { createImage, endMirroring, replayer, roles, withRbdRig, writeOnce } from '../../support/ceph-rbd';
import { expectEnd } from '../../support/conformance';
import { until } from '../../support/until';

const mirror = (site, action, image, ...options) => site.rbd('mirror', 'image', action, ...options, image);
const promote = (site, image) => until(() => mirror(site, 'promote', image));

export function lossCases() {
  const images = [];
  afterAll(() => Promise.all(images.map(endMirroring)));

  for (const mode of ['snapshot', 'journal']) {
    /** A replicated image without a workload, and football's verbs for it. */
    async function replicated() {
      const image = await createImage();
      images.push(image);
      const run = (status, ...words) => football(status, [...words, image, 'b', '--source=a']);
      await run(0, 'replicate', `--rbd_mode=${mode}`);
      return { image, run };
    }

    usuallyIn('snapshot', mode)(`${mode}: no demotion under a live writer`, () =>
      withRbdRig(mode, ['--rbd_close_timeout=1'], async (rig) => {
        void rig.workload.keepWriting();
        const { stdout, stderr } = await expectEnd(rig.football(['migrate', '--stop_cmd=true']), 198);
        expect(stderr).toMatch(/is open in client\.\d+ at 127\.0\.0\.1.*stop_cmd must end every client/);
        expect(stdout + stderr).not.toContain('image demote');
        await rig.expectServing('source');

        const comeBack = () => rig.workload.start('source');
        const late = await expectEnd(rig.football(['migrate'], { 'after verify target': comeBack }), 198);
        expect(late.stdout + late.stderr).not.toContain('image demote');
        await rig.expectServing('source');
      }),
    );

    test.concurrent(`${mode}: no failback to a site that has not replayed the newer writes`, async () => {
      const { image, run } = await replicated();
      await replayer(lab.a, 'stop', image);
      await run(0, 'failover');
      await writeOnce(lab.b, image, 0, 'newer');
      expect(await run(195, 'failback', '--stall_timeout=2')).toContain('stall_timeout');
      expect(await roles(image)).toEqual(['secondary', 'primary']);

      // By hand, Ceph lets the stale site become primary.
      await mirror(lab.b, 'demote', image);
      await promote(lab.a, image);
      await replayer(lab.a, 'start', image);
      expect(await run(1, 'resync')).toContain('no copy to rebuild from');
      await run(1, 'failback');
      await football(0, ['forget', image]);
      expect(await run(1, 'migrate')).toContain(`Split brain: ${image} on b has writes that a lacks`);
      expect(await lab.b.client('read', image, 0, 5)).toBe('newer');
    });

    usuallyIn('journal', mode)(
      `${mode}: a cleanup never removes a primary, or a copy with writes of its own`,
      async () => {
        const { image, run } = await replicated();
        expect(await run(1, 'migrate_cleanup')).toContain('has not been switched');
        await run(0, 'migrate');
        const expectKept = async (expected) => {
          expect(changesIn(await run(1, 'migrate_cleanup'))).toEqual([]);
          expect(await roles(image)).toEqual(expected);
        };
        await mirror(lab.b, 'demote', image);
        await expectKept(['secondary', 'secondary']);
        await promote(lab.b, image);
        await mirror(lab.a, 'promote', image, '--force');
        await writeOnce(lab.a, image, 0, 'only here');
        await expectKept(['primary', 'primary']);
        await mirror(lab.a, 'demote', image);
        await expectKept(['secondary', 'primary']);
        expect(await run(0, 'status')).toContain('diverged');
        expect(await lab.a.client('read', image, 0, 9)).toBe('only here');
      },
    );

    usuallyIn('snapshot', mode)(`${mode}: a cleanup ends well when the old site does not replay`, async () => {
      const { image, run } = await replicated();
      const before = await lab.a.client('checksum', image);
      await replayer(lab.a, 'stop', image);
      await run(0, 'migrate', '--cleanup');
      expect(await roles(image)).toEqual(['absent', 'unmirrored']);
      expect(await lab.b.client('checksum', image)).toBe(before);
    });

    usuallyIn('journal', mode)(
      `${mode}: a kill that leaves nobody primary is mended, in the switch and in its rollback`,
      () =>
        withRbdRig(mode, [], async (rig, image) => {
          const dieAfterDemoting = (site) => async (football) => {
            await mirror(site, 'demote', image);
            football.child.kill('SIGKILL');
            await football;
          };
          await expectEnd(
            rig.football(['migrate'], { 'before switchOver target': dieAfterDemoting(lab.a) }),
            'SIGKILL',
          );
          const rollback = { 'after switchOver target': 'fail', 'before undoSwitch target': dieAfterDemoting(lab.b) };
          await expectEnd(rig.football(['migrate'], rollback), 'SIGKILL');
          expect(await roles(image)).toEqual(['secondary', 'secondary']);
          await expectEnd(rig.football(['migrate'], { 'before check target': 'fail' }), 1);
          await rig.expectServing('source');
        }),
    );

    usuallyIn('snapshot', mode)(`${mode}: a demotion that never arrives is taken back`, () =>
      withRbdRig(mode, [], async (rig, image) => {
        const stall = async () => void (await replayer(lab.b, 'stop', image));
        const { stderr } = await expectEnd(
          rig.football(['migrate', '--wait_timeout=20'], { 'after verify target': stall }),
          198,
        );
        expect(stderr).toContain(`waiting for the demotion of ${image} on a to reach b`);
        await rig.expectServing('source');
        await replayer(lab.b, 'start', image);
        await expectEnd(rig.football(['migrate']), 0);
        await rig.expectServing('target');
      }),
    );
  }
}
