import { join } from 'node:path';
import { lab, siteOf, sites } from './ceph';
import { createRig } from './conformance';

export const MIB = 1024 * 1024;
const SLOT = 16;
let serial = 0;

/** A new image on site a, whose first MiB is free for records, and whose last one is random. */
export async function createImage(spec = `rbd/image-${++serial}`, size = 4 * MIB) {
  await lab.a.client('create', spec, size, MIB);
  return spec;
}

export const roles = (spec) => Promise.all([lab.a, lab.b].map(({ client }) => client('role', spec)));
export const checksums = (spec) => Promise.all([lab.a, lab.b].map(({ client }) => client('checksum', spec)));

/** The daemons poll every mirrored image, so one that has served its test would slow the later ones. */
export async function endMirroring(spec) {
  const primary = (await roles(spec)).indexOf('primary');
  if (primary >= 0) await [lab.a, lab.b][primary].client('end_mirroring', spec);
}

/** One write by a client that comes and goes. */
export async function writeOnce({ client }, spec, offset, text) {
  await client('open_image', spec);
  await client('write', spec, offset, text).finally(() => client('close', spec));
}

export async function rbdJson(site, ...args) {
  return JSON.parse((await site.rbd(...args, '--format=json')) || 'null');
}

/** Stops or starts the replay of one image in a site's mirror daemon. */
export function replayer(site, action, spec) {
  return site.ceph('--admin-daemon', join(site.folder, 'run/rbd-mirror.asok'), 'rbd', 'mirror', action, spec);
}

/** An image as the conformance suite wants it. */
export async function rbdSubject(mode, args = [], name = undefined) {
  const resource = await createImage(name);
  let slot = 0;
  const call = (side, name, ...rest) => siteOf(side).client(name, resource, ...rest);
  return {
    ...{ resource, source: 'a', target: 'b', args: [`--rbd_mode=${mode}`, ...args] },
    env: { sites: sites(), poll_interval: '2', wait_timeout: '180' },
    write: (side, record) => call(side, 'write', SLOT * slot++, record),
    read: async (side) => (await call(side, 'read', 0, SLOT * slot)).split('\0').filter(Boolean),
    exists: async (side) => (await call(side, 'role')) !== 'absent',
    async primaries() {
      const found = await roles(resource);
      return ['source', 'target'].filter((_, index) => ['primary', 'unmirrored'].includes(found[index]));
    },
    open: (side) => call(side, 'open_image'),
    close: (side) => call(side, 'close'),
    dispose: () => endMirroring(resource),
    async fingerprint() {
      const found = await roles(resource);
      const side = found[1] === 'absent' ? 'source' : 'target';
      return [found, await call(side, 'checksum'), await rbdJson(siteOf(side), 'image-meta', 'list', resource)];
    },
  };
}

/** Runs `work` with an image that a workload holds open on site a, and follows football's hooks. */
export async function withRbdRig(mode, args, work) {
  const rig = await createRig('rbd', await rbdSubject(mode, args));
  try {
    await work(rig, rig.subject.resource);
  } finally {
    await rig.close();
  }
}
