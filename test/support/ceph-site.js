// One small Ceph cluster on loopback. Plain JavaScript, because the demo uses it too.
const { execFile, spawn } = require('node:child_process');
const { randomBytes, randomUUID } = require('node:crypto');
const { once } = require('node:events');
const { mkdirSync, openSync, closeSync, writeFileSync } = require('node:fs');
const { createServer } = require('node:net');
const { join } = require('node:path');

/** Ceph's Python tools need the system's own python3. */
const SYSTEM_PATH = '/usr/sbin:/usr/bin:/sbin:/bin';

const OSD_CAPS = { mon: 'allow profile osd', mgr: 'allow profile osd', osd: 'allow *' };
const CAPS = {
  'mon.': { mon: 'allow *' },
  'client.admin': { mon: 'allow *', mgr: 'allow *', osd: 'allow *', mds: 'allow *' },
  'mgr.x': { mon: 'allow profile mgr', osd: 'allow *', mds: 'allow *' },
  'osd.0': OSD_CAPS,
  'osd.1': OSD_CAPS,
  'osd.2': OSD_CAPS,
  'mds.x': { mon: 'allow profile mds', mgr: 'allow profile mds', osd: 'allow *', mds: 'allow' },
  'client.rbd-mirror.x': { mon: 'profile rbd-mirror', osd: 'profile rbd' },
  'client.cephfs-mirror': {
    mon: 'profile cephfs-mirror',
    mds: 'allow r',
    mgr: 'allow r',
    osd: 'allow rw tag cephfs metadata=*, allow r tag cephfs data=*',
  },
};

/** Settings for a site that must survive being killed. The others keep their objects in memory. */
const ON_DISK = [
  'osd_objectstore = bluestore',
  'bluestore_block_size = 4294967296',
  'bluestore_cache_autotune = false',
  'bluestore_cache_size = 134217728',
  'bluestore_fsck_on_mkfs = false',
];

/** By default these keep a detailed log in memory, which costs processor time. Errors are still logged. */
const QUIET = 'auth bluefs bluestore monc mon objclass optracker osd paxos rados rbd rbd_mirror rocksdb'.split(' ');

const DAEMONS = {
  mon: ['ceph-mon', '-i', 'x'],
  mgr: ['ceph-mgr', '-i', 'x'],
  mds: ['ceph-mds', '-i', 'x'],
  'rbd-mirror': ['rbd-mirror', '--id', 'rbd-mirror.x'],
  'cephfs-mirror': ['cephfs-mirror', '--id', 'cephfs-mirror'],
};

class CephSite {
  running = new Map();
  commands = new Map();

  /** `settings` are further lines for the [global] section. */
  constructor(name, folder, settings = []) {
    Object.assign(this, { name, folder, settings, conf: join(folder, 'ceph.conf'), mountPoint: join(folder, 'mnt') });
    // The mirror daemons open inner connections that read CEPH_CONF and ignore -c.
    this.env = { PATH: SYSTEM_PATH, HOME: folder, CEPH_CONF: this.conf };
  }

  /** Runs a tool against this cluster and gives its output; a failure throws. */
  run(command, args, { input, encoding = 'utf8' } = {}) {
    return new Promise((resolve, reject) => {
      const options = { env: this.env, encoding, maxBuffer: 1 << 28, timeout: 120_000 };
      const child = execFile('setpriv', tied(command, args), options, (error, out) =>
        error ? reject(error) : resolve(out),
      );
      child.stdin.on('error', () => {}).end(input);
    });
  }

  rbd = (...args) => this.run('rbd', args);
  ceph = (...args) => this.run('ceph', args);

  /** Starts a program that lives until `kill(name)`. */
  start(name, [command, ...args] = DAEMONS[name]) {
    const log = openSync(join(this.folder, `${name}.out`), 'a');
    const child = spawn('setpriv', tied(command, [...args, '-f']), {
      env: this.env,
      stdio: ['ignore', log, log],
      detached: true,
    });
    closeSync(log);
    this.running.set(name, child);
    this.commands.set(name, [command, ...args]);
  }

  /** Ends the named daemons, or all of them, as a power cut would. */
  async kill(...names) {
    for (const name of names.length > 0 ? names : [...this.running.keys()]) {
      const child = this.running.get(name);
      this.running.delete(name);
      if (child?.kill('SIGKILL')) await once(child, 'exit');
    }
  }

  /** Starts again what `kill()` has ended. Only a site whose OSD is on disk still has its data then. */
  async revive(...names) {
    for (const name of names) this.start(name, this.commands.get(name));
    await this.rbd('ls');
  }

  /** Makes the cluster, and returns when its pool `rbd` serves I/O. */
  async create() {
    const { folder } = this;
    for (const each of ['mon', 'mgr', 'mds', 'run', 'mnt']) mkdirSync(join(folder, each), { recursive: true });
    const fsid = randomUUID();
    const address = `v2:127.0.0.1:${await freePort()}`;
    writeFileSync(this.conf, confText(folder, fsid, address, this.settings));
    writeFileSync(join(folder, 'keyring'), keyringText(), { mode: 0o600 });
    const monmap = join(folder, 'monmap');
    await this.run('monmaptool', ['--create', '--fsid', fsid, '--addv', 'x', `[${address}]`, monmap]);
    await this.run('ceph-mon', ['--mkfs', '-i', 'x', '--monmap', monmap]);
    this.start('mon');
    await this.addOsd(0);
    this.start('mgr');
    await this.ceph('osd', 'pool', 'create', 'rbd');
    await this.rbd('pool', 'init', 'rbd');
  }

  async addOsd(id, options = []) {
    const uuid = randomUUID();
    mkdirSync(join(this.folder, `osd.${id}`));
    await this.run('ceph-osd', ['--mkfs', '-i', `${id}`, '--osd-uuid', uuid, '--no-mon-config']);
    await this.ceph('osd', 'new', uuid, `${id}`);
    this.start(`osd.${id}`, ['ceph-osd', '-i', `${id}`, ...options]);
  }

  /** Mounts the file system at `mountPoint`; needs root. */
  mount() {
    this.start('fuse', ['ceph-fuse', this.mountPoint]);
  }
}

/** The kernel ends the command when this process ends, however that comes about. */
function tied(command, args) {
  return ['--pdeathsig', 'KILL', command, ...args];
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function keyringText() {
  // A cephx key: type 1 (AES), a creation time, the length 16, and the secret.
  const header = Buffer.from([1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 16, 0]);
  const entries = Object.entries(CAPS).map(([entity, caps]) => [
    `[${entity}]`,
    `key = ${Buffer.concat([header, randomBytes(16)]).toString('base64')}`,
    ...Object.entries(caps).map(([service, allowed]) => `caps ${service} = "${allowed}"`),
  ]);
  return `${entries.flat().join('\n')}\n`;
}

function confText(folder, fsid, address, settings) {
  return `[global]
fsid = ${fsid}
mon_host = [${address}]
public_addr = 127.0.0.1
cluster_addr = 127.0.0.1
ms_bind_msgr1 = false
keyring = ${folder}/keyring
run_dir = ${folder}/run
crash_dir = ${folder}/run
admin_socket = ${folder}/run/$name.asok
log_file = ${folder}/$name.log
mon_cluster_log_file = ${folder}/cluster.log
mon_data = ${folder}/mon
mgr_data = ${folder}/mgr
osd_data = ${folder}/$name
mds_data = ${folder}/mds
auth_allow_insecure_global_id_reclaim = false
osd_objectstore = memstore
osd_op_num_shards = 1
osd_client_watch_timeout = 18
memstore_device_bytes = 4294967296
osd_pool_default_size = 1
osd_pool_default_pg_num = 2
osd_pool_default_pg_autoscale_mode = off
osd_crush_chooseleaf_type = 0
osd_mclock_skip_benchmark = true
mon_warn_on_pool_no_redundancy = false
mon_data_avail_crit = 1
mon_debug_no_require_bluestore_for_ec_overwrites = true
paxos_propose_interval = 0.05
paxos_min_wait = 0.01
mgr_initial_modules = mirroring
rbd_mirror_image_state_check_interval = 2
rbd_mirror_pool_replayers_refresh_interval = 2
rbd_mirror_journal_poll_age = 0.5
rbd_mirror_journal_commit_age = 0.5
rbd_mirror_delete_retry_interval = 1
rbd_mirror_leader_heartbeat_interval = 3
rbd_mirror_leader_max_acquire_attempts_before_break = 1
cephfs_mirror_directory_scan_interval = 1
cephfs_mirror_action_update_interval = 1
${QUIET.map((part) => `debug_${part} = 0/0`).join('\n')}
${settings.join('\n')}

[mon]
public_addr = ${address}

[client]
admin_socket = ""

[client.rbd-mirror.x]
admin_socket = ${folder}/run/rbd-mirror.asok

[client.admin]
log_file = ""
`;
}

module.exports = { CephSite, ON_DISK };
