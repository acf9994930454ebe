import { football, lab } from '../../support/ceph';
import { checksums, createImage, replayer, roles, writeOnce } from '../../support/ceph-rbd';

export function disasterCases() {
  test.concurrent('forced failover, return, resync and failback keep what was written on b, in both modes', async () => {
    const { a, b } = lab;
    const images = { snapshot: await createImage(), journal: await createImage() };
    const each = (work) => Promise.all(Object.entries(images).map(([mode, image]) => work(image, mode)));
    const run = (status, image, ...words) => football(status, [...words, image, 'b', '--source=a']);
    const quickly = '--ceph_connect_timeout=4';
    await each(async (image, mode) => {
      await writeOnce(a, image, 0, 'mirrored');
      await run(0, image, 'replicate', `--rbd_mode=${mode}`);
      await replayer(b, 'stop', image);
      await writeOnce(a, image, 100, 'lost');
    });

    await a.kill();
    await each(async (image) => {
      expect(await run(1, image, 'failover', quickly)).toContain('Site a is unreachable');
      expect(await run(0, image, 'failover', '--force', quickly)).toMatch(/What may be lost: every write on a /);
      await writeOnce(b, image, 200, 'written on b');
    });

    await a.revive('mon', 'osd.0', 'mgr', 'rbd-mirror');
    await each(async (image) => {
      expect(await run(0, image, 'status')).toContain('split brain');
      expect(await run(1, image, 'failback')).toContain('Run "football resync" first');
      await run(1, image, 'migrate_cleanup');
      expect(await run(1, image, 'resync', '--discard=b')).toContain('serves the workload');
      await run(0, image, 'resync');
      await run(0, image, 'failback');
      expect(await roles(image)).toEqual(['primary', 'secondary']);
      expect((await a.client('read', image, 0, 300)).split(/\0+/)).toEqual(['mirrored', 'written on b', '']);
      expect(new Set(await checksums(image)).size).toBe(1);
    });
  });
}
