import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { findTool } from '../commands';
import type { Subject } from '../conformance';
import { scratch } from '../scratch';
import { startSshd } from '../sshd';

export const RESOURCE_SIZE = 4 * 1024 * 1024;
const HOSTS = { source: 'alpha', target: 'beta' };

/** Hosts behind real sshds, each with the stand-in for marsadm. `stranger` is in another cluster. */
export async function startMarsCluster() {
  const home = scratch();
  const bin = join(home, 'bin');
  mkdirSync(bin);
  symlinkSync(findTool('blkid'), join(bin, 'blkid'));
  // The devices are files here.
  writeFileSync(join(bin, 'blockdev'), '#!/bin/sh\nexec stat -c %s "$2"\n', { mode: 0o755 });
  const names = [...Object.values(HOSTS), 'stranger'];
  const servers = await Promise.all(names.map((name) => startHost(home, bin, name)));
  const sites = names.map((name, at) => {
    mkdirSync(join(home, name));
    return `${name} engine=mars ssh_config=${servers[at].config} device_dir=${join(home, name)}`;
  });
  let serial = 0;

  function createResource() {
    const resource = `lv-${++serial}`;
    const state = (...names) => join(home, `resource-${resource}`, ...names);
    const file = (side, name) => state(HOSTS[side] ?? side, name);
    const device = (side) => join(home, HOSTS[side], resource);
    const read = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : '');
    const set = (side, name, text = '') => writeFileSync(file(side, name), text);
    const addMember = (side) => {
      mkdirSync(file(side, ''), { recursive: true });
      for (const name of ['data', 'fetched']) set(side, name);
      set(side, 'synced', `${RESOURCE_SIZE}\n`);
      set(side, 'heard', '0\n');
    };
    for (const side of Object.keys(HOSTS)) {
      writeFileSync(device(side), '');
      truncateSync(device(side), RESOURCE_SIZE);
    }
    addMember('source');
    set('source', 'disk', `${device('source')}\n`);
    set('source', 'is-primary');
    writeFileSync(state('size'), `${RESOURCE_SIZE}\n`);
    writeFileSync(state('primary'), `${HOSTS.source}\n`);

    const subject = {
      resource,
      ...HOSTS,
      env: { sites: sites.join('\n'), mars_lockdir: home, mars_timeout: '60' },
      async write(side, record) {
        if (!existsSync(file(side, 'is-primary'))) throw new Error(`the ${side} has no device to write to`);
        appendFileSync(file(side, 'data'), `${record}\n`);
      },
      read: async (side) => read(file(side, 'data')).split('\n'),
      exists: async (side) => existsSync(file(side, 'data')),
      primaries: async () => Object.keys(HOSTS).filter((side) => existsSync(file(side, 'is-primary'))),
      open: async (side) => set(side, 'open'),
      close: async (side) => rmSync(file(side, 'open'), { force: true }),
      fingerprint: async () => read(state('calls')),
    } satisfies Subject;
    return {
      ...subject,
      device,
      set,
      addMember,
      unset: (side, name) => rmSync(file(side, name)),
      /** Every marsadm command so far but the views, as `<host> <command>`. */
      calls: () => read(state('calls')).split('\n').filter(Boolean),
      /** The option under which a side refuses connections. */
      without: (side) => `--sites=${sites.join('\n').replace(`${HOSTS[side]} `, '$&host=closed ')}`,
    };
  }

  return { createResource, stop: () => Promise.all(servers.map((server) => server.stop())) };
}

function startHost(home, bin, name) {
  const own = join(home, `bin-${name}`);
  mkdirSync(own);
  const script = `#!/bin/bash\nMARS_CLUSTER='${home}' MARS_HOST=${name}\n. '${join(__dirname, 'marsadm')}'\n`;
  writeFileSync(join(own, 'marsadm'), script, { mode: 0o755 });
  return startSshd({ path: `${own}:${bin}` });
}
