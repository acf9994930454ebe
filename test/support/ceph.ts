import { join } from 'node:path';
import { connectClient } from './ceph-client';
import { startCephLab } from './ceph-lab';
import { ON_DISK } from './ceph-site';
import { exec, footballBin } from './commands';
import { expectEnd } from './conformance';

export const CEPH_TOOLS = ['ceph', 'ceph-mon', 'ceph-osd', 'ceph-mgr', 'rbd-mirror'];
export const CEPHFS_TOOLS = ['ceph-mds', 'ceph-fuse', 'cephfs-mirror', 'getfattr', 'root'];

/** `a` and `b`, each with a `client`, and `folder`. It is filled for the tests of the block that calls `useCephLab`. */
export const lab = {};

/** Site a keeps its data on disk, so that it can be killed; site b runs mClock, on enough OSDs for erasure coding. */
export function useCephLab() {
  beforeAll(async () => {
    Object.assign(lab, await startCephLab({ settings: { a: ON_DISK, b: ['osd_op_queue = mclock_scheduler'] } }));
    for (const id of [1, 2]) await lab.b.addOsd(id);
    for (const site of [lab.a, lab.b]) site.client = connectClient(site);
  }, 180_000);
  afterAll(async () => {
    for (const site of [lab.a, lab.b]) site?.client?.end();
    await lab.stop?.();
  });
}

export const siteOf = (side) => (side === 'source' ? lab.a : lab.b);

/** The variable `sites`, with further lines. */
export function sites(...more) {
  const lines = [lab.a, lab.b].map(
    ({ name, conf, mountPoint }) => `${name} engine=rbd conf=${conf} mount=${mountPoint}`,
  );
  return [...lines, ...more].join('\n');
}

/** An environment for football that holds none of the user's own settings. */
export function labEnvironment() {
  const own = (name) => join(lab.folder, name);
  return {
    ...process.env,
    ...{ sites: sites(), wait_timeout: '180', football_logdir: own('football'), screener_logdir: own('screener') },
    ...{ football_confs: own('confs'), football_includes: own('plugins') },
  };
}

/** Runs football to the expected exit code, and gives all that it printed. */
export async function football(status, words, env = {}) {
  const run = exec(process.execPath, [footballBin, ...words], {
    env: { ...labEnvironment(), ...env },
    cwd: lab.folder,
  });
  await expectEnd(run, status);
  return run.output();
}

/** The commands that changed something, or would have, in football's output. */
export function changesIn(output) {
  return output.match(/(?<=^|\s)\+ .*/gm) ?? [];
}

/** CEPH_THOROUGH=1 runs every rbd case in both modes, and every conformance point. That takes twice as long. */
const thorough = Boolean(process.env.CEPH_THOROUGH);

/** `test.concurrent` for a case that shows the same in either mode, so that one of them is enough by default. */
export function usuallyIn(usual, mode) {
  return thorough || mode === usual ? test.concurrent : () => {};
}

/** Points at which the storage is as at the point next to them. They test the playbook, as other engines' suites do. */
const REPEATED = [
  'before (check|prepare|catchUp|finalSync|verify|switchOver|start_cmd|settle|checkCleanup) target',
  'after (check|verify|start_cmd|health_cmd|checkCleanup) target',
  '(before|after) (stop_cmd|finalSync|start_cmd|settle) source',
];
export const REPEATED_POINTS = thorough ? undefined : new RegExp(REPEATED.join('|'));
