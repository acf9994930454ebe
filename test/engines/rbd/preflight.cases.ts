import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { changesIn, football, lab, sites } from '../../support/ceph';
import { checksums, createImage, MIB, rbdJson, roles } from '../../support/ceph-rbd';
import { until } from '../../support/until';

/** The migration fails with one line, and has run no command that changes anything. */
async function expectRefused(status, [resource, target = 'b', ...options], message, env = {}) {
  const output = await football(status, ['migrate', resource, target, '--source=a', ...options], env);
  expect(output.trim().split('\n').at(-1)).toMatch(message);
  expect(changesIn(output)).toEqual([]);
}

export function preflightCases() {
  test.concurrent('an unknown pool, image or site is named', async () => {
    await expectRefused(1, ['nowhere/image'], 'Site a has no pool "nowhere".');
    await expectRefused(1, ['rbd/nothing'], 'Site a has no image rbd/nothing.');
    await expectRefused(191, ['rbd/image', 'atlantis', '--engine=rbd'], 'There is no Ceph site "atlantis"');
    await expectRefused(191, ['image'], 'must be pool/image or pool/namespace/image');
  });

  test.concurrent('a silent cluster costs a bounded wait, and a wrong user is not taken for one', async () => {
    const silent = createServer((socket) => socket.on('error', () => {}).resume()).listen(0, '127.0.0.1');
    await once(silent, 'listening');
    const conf = join(lab.folder, 'silent.conf');
    const address = `[v2:127.0.0.1:${silent.address().port}]`;
    writeFileSync(conf, readFileSync(lab.b.conf, 'utf8').replace(/(?<=^mon_host = ).*/m, address));
    const env = {
      sites: sites(`silent conf=${conf}`, `stranger conf=${lab.b.conf} id=nobody`, `twin conf=${lab.a.conf}`),
    };
    const image = await createImage();
    try {
      await expectRefused(1, [image, 'silent', '--ceph_connect_timeout=5'], 'Site silent is unreachable', env);
    } finally {
      silent.close();
    }
    await expectRefused(1, [image, 'stranger'], 'Site stranger did not let football in', env);
    await expectRefused(1, [image, 'twin'], 'are one cluster', env);
    expect(await roles(image)).toEqual(['unmirrored', 'absent']);
  });

  test.concurrent('a foreign image of that name on the target is left alone, by resync too', async () => {
    const image = await createImage();
    await lab.b.client('create', image, 4 * MIB, MIB);
    const before = await checksums(image);
    await expectRefused(1, [image], `Site b has an image ${image} that is no mirror of the one on a.`);
    expect(await football(1, ['resync', image, 'b', '--source=a', '--discard=b'])).toContain('not a mirrored primary');
    expect(await checksums(image)).toEqual(before);
    expect(await roles(image)).toEqual(['unmirrored', 'unmirrored']);
  });

  test.concurrent('features, mode and parent must suit', async () => {
    await lab.a.rbd('create', '--size=4', '--image-feature=layering', 'rbd/plain');
    await expectRefused(1, ['rbd/plain', 'b', '--rbd_mode=journal'], 'needs the exclusive-lock feature');
    await lab.a.rbd('snap', 'create', 'rbd/plain@base');
    await lab.a.rbd('clone', '--rbd-default-clone-format=2', 'rbd/plain@base', 'rbd/clone');
    await expectRefused(1, ['rbd/clone'], 'is a clone of rbd/plain, which is not mirrored');
    await lab.a.rbd('mirror', 'image', 'enable', 'rbd/plain', 'snapshot');
    await expectRefused(1, ['rbd/plain', 'b', '--rbd_mode=journal'], 'already mirrored in snapshot mode');
  });

  test.concurrent('setup peers a pool once, keeps its token to itself, and preflight then checks the space', async () => {
    const setup = (...options) => football(0, ['setup', 'a', 'b', '--rbd_pools=small', '--verbose', ...options]);
    await lab.a.ceph('osd', 'pool', 'create', 'small', '1');
    await lab.a.rbd('pool', 'init', 'small');
    const half = await football(1, ['setup', 'a', 'b', '--rbd_pools=small']);
    expect([half.includes('Site b has no pool "small"'), changesIn(half)]).toEqual([true, []]);
    await lab.b.ceph('osd', 'pool', 'create', 'small', '1');
    await lab.b.rbd('pool', 'init', 'small');

    const planned = changesIn(await setup('--dry-run'));
    await lab.a.client('create', 'small/image', 8 * MIB, 6 * MIB);
    await expectRefused(1, ['small/image'], 'Mirroring is off for small on a; "football setup a b --rbd_pools=small"');
    const output = await setup();
    expect(changesIn(output)).toEqual(planned);
    const token = await lab.a.rbd('mirror', 'pool', 'peer', 'bootstrap', 'create', 'small');
    expect(output).not.toContain(token.slice(0, 24));
    expect((await rbdJson(lab.b, 'mirror', 'pool', 'info', 'small')).peers).toMatchObject([{ direction: 'rx-tx' }]);
    expect(changesIn(await setup())).toEqual([]);

    await lab.b.ceph('osd', 'pool', 'set-quota', 'small', 'max_bytes', `${2 * MIB}`);
    await until(async () => (await lab.b.run('rados', ['df'])).includes('small'));
    await expectRefused(1, ['small/image'], /holds 6.3 MB, but pool small on b has 2.1 MB free/);
  });
}
