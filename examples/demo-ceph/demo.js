// Starts two small Ceph clusters on this machine, and migrates 20 RBD images between them.
const { spawnSync } = require('node:child_process');
const { startCephLab } = require('../../test/support/ceph-lab');
const { tour } = require('./tour');

async function demo() {
  const missing = ['ceph', 'ceph-mon', 'ceph-osd', 'ceph-mgr', 'rbd-mirror'].filter(
    (tool) => spawnSync('sh', ['-c', 'command -v "$0"', tool]).status !== 0,
  );
  if (missing.length > 0) throw new Error(`it needs ${missing.join(', ')}; the line above installs them`);
  console.log('# Starting two Ceph clusters, a and b, on 127.0.0.1. They end with this demo.');
  const lab = await startCephLab();
  try {
    await tour(lab, (text) => process.stdout.write(text));
  } finally {
    await lab.stop();
  }
}

demo().catch((error) => {
  console.error(`\nThe demo failed: ${error.message}`);
  process.exitCode = 1;
});
