import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, symlink, writeFile } from 'node:fs/promises';
import { changesIn, football, lab, REPEATED_POINTS, sites } from '../../support/ceph';
import { cephfsSubject, createDirectory, describeTree, mountFileSystem } from '../../support/ceph-fs';
import { exec } from '../../support/commands';
import { describeConformance } from '../../support/conformance';
import { until } from '../../support/until';

const run = (status, verb, path, ...options) =>
  football(status, [verb, path, 'b', '--source=a', '--engine=cephfs', ...options]);
const setup = (status, ...options) =>
  football(status, ['setup', 'a', 'b', '--engine=cephfs', '--cephfs_erasure_profile=tiny', '--verbose', ...options]);
const tracked = () => lab.a.run('rados', ['-p', 'meta', 'listomapkeys', 'cephfs_mirror']);

/** Goes from a target without a file system to a peered one, and gives what football printed on the way. */
async function buildFileSystems() {
  const said = {};
  const { a, b } = lab;
  for (const site of [a, b]) site.start('mds');
  const source = async () => {
    said.withoutSource = await setup(1);
    for (const pool of ['meta', 'data']) await a.ceph('osd', 'pool', 'create', pool);
    await a.ceph('fs', 'new', 'cephfs', 'meta', 'data');
  };
  const profile = ['osd', 'erasure-code-profile', 'set', 'tiny', 'k=2', 'm=1', 'crush-failure-domain=osd'];
  await Promise.all([source(), b.ceph(...profile)]);
  said.dry = await setup(0, '--dry-run');
  said.poolsAfterDry = await b.run('rados', ['lspools']);
  said.first = await setup(0);
  await Promise.all([a, b].map(mountFileSystem));
  said.mounted = await setup(0);
  said.again = await setup(0);
  said.withoutDaemon = await run(1, 'check', await createDirectory());
  a.start('cephfs-mirror');
  await until(() => a.run('rados', ['-p', 'meta', 'listwatchers', 'cephfs_mirror']), 'cephfs-mirror', 120);
  return said;
}

let building;

/** Building is mostly waiting, so it can begin while other tests run. */
export function beginCephfs() {
  building ??= buildFileSystems();
  building.catch(() => {});
}

export function cephfsCases() {
  let said;

  beforeAll(async () => {
    beginCephfs();
    said = await building;
  });

  afterAll(async () => {
    await lab.a.kill('cephfs-mirror');
    for (const site of [lab.a, lab.b]) await site.kill('fuse', 'mds');
  });

  test.concurrent('setup makes the file system and the peer, repeatably, and shows no secret', async () => {
    expect(said.withoutSource).toContain('Site a has no file system "cephfs"');
    expect(said.poolsAfterDry).not.toContain('cephfs');
    expect(changesIn(said.first)).toEqual(changesIn(said.dry));
    expect(said.first).toContain('Pool cephfs.cephfs.data-ec takes no files yet');
    expect(said.first).not.toMatch(/eyJ\w{20}|\bAQ[\w+/]{36}==/);
    expect(changesIn(said.mounted)).toEqual([expect.stringContaining('ceph.dir.layout.pool')]);
    expect(changesIn(said.again)).toEqual([]);
    expect(said.withoutDaemon).toContain('No cephfs-mirror daemon serves');
  });

  test.concurrent('what mirroring drops is announced and mended, and later writes on the target stay', async () => {
    const path = await createDirectory(`/projects/it's "odd" $HOME`);
    const script = `echo x > one; ln one two; ln -s one link; mkfifo pipe; setfattr -n user.tag -v blue data/random data
      echo y > owned; chown 7:8 owned .; chmod 2751 owned`;
    expect((await exec('sh', ['-ec', script], { cwd: lab.a.mountPoint + path })).status).toBe(0);
    const before = await describeTree(lab.a, path);
    const output = await run(0, 'migrate', path);
    expect(output).toMatch(/Mirroring drops the xattrs of "data/);
    expect(output).toMatch(/Mirroring splits the hard links of "(one|two)" and 1 more/);
    expect(await describeTree(lab.b, path)).toBe(before);
    const layout = ['--only-values', '-n', 'ceph.file.layout.pool', `${lab.b.mountPoint}${path}/data/random`];
    expect((await exec('getfattr', layout)).stdout).toBe('cephfs.cephfs.data-ec');
    expect(await tracked()).not.toContain(path);
    for (const site of [lab.a, lab.b]) expect(await readdir(`${site.mountPoint}${path}/.snap`)).toEqual([]);

    await writeFile(`${lab.a.mountPoint}${path}/late`, 'only here');
    expect(await run(1, 'migrate_cleanup', path)).toContain('"late" and 1 more changed there after it was verified');
    expect(await readFile(`${lab.a.mountPoint}${path}/late`, 'utf8')).toBe('only here');
  });

  test.concurrent('preflight refuses missing, relative and nested paths, foreign data and a wrong mount', async () => {
    const refused = async (status, path, message, ...options) => {
      const output = await run(status, 'migrate', path, ...options);
      expect(output).toContain(message);
      expect(changesIn(output)).toEqual([]);
    };
    await refused(191, 'homes/user', 'must be an absolute path');
    await refused(191, '/homes//user/', 'write "/homes/user"');
    await refused(1, '/nothing', 'The file system cephfs on a has no directory /nothing.');
    const path = await createDirectory('/nest/inner');
    await symlink('nest', `${lab.a.mountPoint}/shortcut`);
    await refused(1, '/shortcut/inner', 'leads through a symlink');
    await refused(
      1,
      path,
      'is not a mount of the file system',
      `--sites=${sites().replace(lab.b.mountPoint, lab.folder)}`,
    );
    await run(0, 'replicate', path);
    await refused(1, '/nest', 'are nested');
    await refused(1, `${path}/data`, 'are nested');

    const taken = await createDirectory();
    await mkdir(`${lab.b.mountPoint}${taken}/theirs`, { recursive: true });
    await refused(1, taken, 'is not empty');
    expect(existsSync(`${lab.b.mountPoint}${taken}/theirs`)).toBe(true);
  });

  test.concurrent('a snapshot made on the target is named as the reason for a stall', async () => {
    const path = await createDirectory();
    await run(0, 'replicate', path);
    await mkdir(`${lab.b.mountPoint}${path}/.snap/backup`);
    const output = await run(195, 'migrate', path, '--sync_timeout=1');
    expect(output).toContain('b has the snapshot "backup"');
    expect(output).not.toContain('SCREENER_CRITICAL=1');
  });

  describeConformance('cephfs', { engine: 'cephfs', create: cephfsSubject, skip: REPEATED_POINTS });
}
