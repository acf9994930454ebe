// Two real Ceph clusters, `a` and `b`, that never outlive the process that started them.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { mkdtempSync, realpathSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { CephSite } = require('./ceph-site');

/** Runs when its input ends, so also after the lab's owner was killed. It deletes nothing below a live mount. */
const JANITOR = `cat
for site in "$1"/*; do umount --lazy --no-canonicalize "$site/mnt" 2>/dev/null; done
rm -rf --one-file-system "$1" || { sleep 1; rm -rf --one-file-system "$1"; }`;

/** The clusters are not yet peered; `football setup` does that. `settings` holds extra conf lines by site. */
async function startCephLab({ settings = {} } = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'ceph-lab-')));
  const janitor = spawn('sh', ['-c', JANITOR, 'sh', folder], { stdio: ['pipe', 'ignore', 'ignore'], detached: true });
  const swept = once(janitor, 'exit');
  const [a, b] = ['a', 'b'].map((name) => new CephSite(name, join(folder, name), settings[name]));
  async function stop() {
    await Promise.all([a.kill(), b.kill()]);
    janitor.stdin.end();
    await swept;
  }
  const failure = (await Promise.allSettled([a.create(), b.create()])).find(({ status }) => status === 'rejected');
  if (failure) {
    await stop();
    throw failure.reason;
  }
  for (const site of [a, b]) site.start('rbd-mirror');
  return { folder, a, b, stop };
}

module.exports = { startCephLab };
