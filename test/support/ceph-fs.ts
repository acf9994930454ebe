import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { appendFile, mkdir, readFile, writeFile } from 'node:fs/promises';
import { lab, siteOf, sites } from './ceph';
import { exec } from './commands';
import { until } from './until';

let serial = 0;

export async function mountFileSystem(site) {
  site.mount();
  await until(
    async () => (await readFile('/proc/mounts', 'utf8')).includes(site.mountPoint),
    `a mount of ${site.name}`,
  );
}

/** A new directory on site a; gives its path in the file system. */
export async function createDirectory(path = `/homes/user-${++serial}`) {
  await mkdir(`${lab.a.mountPoint}${path}/data`, { recursive: true });
  await writeFile(`${lab.a.mountPoint}${path}/data/random`, randomBytes(100_000));
  return path;
}

/** Names, types, modes, owners, link counts, times, checksums and xattrs, as other tools than ours see them. */
export async function describeTree(site, path) {
  const script = `find . -printf '%p %y %m %U:%G %T@ %l\\n' -type f -printf '%p %n links\\n' | sort
    find . -type f -exec sha256sum {} + | sort; find . | sort | xargs -d '\\n' getfattr -hd`;
  return (await exec('sh', ['-c', script], { cwd: site.mountPoint + path })).stdout;
}

/** A directory as the conformance suite wants it. */
export async function cephfsSubject() {
  const resource = await createDirectory();
  const folder = (side) => siteOf(side).mountPoint + resource;
  return {
    ...{ resource, source: 'a', target: 'b', env: { sites: sites(), poll_interval: '1', wait_timeout: '180' } },
    write: (side, record) => appendFile(`${folder(side)}/records`, `${record}\n`, { flush: true }),
    read: async (side) => (await readFile(`${folder(side)}/records`, 'utf8')).split('\n'),
    exists: async (side) => existsSync(folder(side)),
    fingerprint: () => describeTree(existsSync(folder('target')) ? lab.b : lab.a, resource),
  };
}
