// The Ceph demo's story. The tests tell it too, on their own clusters.
const { createHash, randomBytes } = require('node:crypto');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { setTimeout: pause } = require('node:timers/promises');
const { openDesk } = require('./desk');

const PARALLEL = 7;
const PATIENCE_SECONDS = 600;

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** Gives every list of sessions that it saw. */
async function tour(lab, print) {
  const desk = openDesk(lab, print);
  const explain = (text) => print(`\n# ${text}\n`);
  const seen = [];

  /** Waits until every running session stands at its gate. False when all have ended. */
  async function untilGates() {
    for (const deadline = Date.now() + PATIENCE_SECONDS * 1000; Date.now() < deadline; await pause(2000)) {
      const sessions = await desk.sessions();
      seen.push(sessions);
      const broken = sessions.find(({ state, endedAt }) => endedAt !== null && state !== 'done');
      if (broken) throw new Error(`${broken.id} ended as ${broken.state}: ${broken.cause}`);
      const open = sessions.filter(({ endedAt }) => endedAt === null);
      const waiting = open.filter(({ state }) => state === 'waiting');
      if (waiting.length === Math.min(PARALLEL, open.length)) return open.length > 0;
    }
    throw new Error('the sessions did not reach their gates');
  }

  try {
    const images = await createImages(lab);
    explain(`Cluster a holds ${images.size} images. The list names them, and a conf file the two sites.`);
    await desk.type('head -4 images.csv');
    await desk.type('cat confs/football-demo.conf');

    explain('Peer the pools, once.');
    await desk.type('football setup a b');

    explain('A dry run checks one image, and prints what would happen to it.');
    await desk.type('football migrate rbd/clinic-01 b --source=a --dry-run');

    explain(`Hand over the list. ${PARALLEL} run at a time; each mirrors its image, and then waits at a gate.`);
    await desk.type(`screener queue images.csv --parallel=${PARALLEL} >/dev/null`);
    await untilGates();
    await desk.type('screener list');
    await desk.type('football status rbd/clinic-01');

    explain('Open the gates: stop, last sync, verify, demote, promote, start. The next rows take the free places.');
    do await desk.type('screener continue');
    while (await untilGates());
    await desk.type('screener show rbd%2Fclinic-01 | grep -v ^SCREENER_');

    explain('The old copies are kept until you say otherwise. Remove one.');
    await desk.type('football migrate_cleanup rbd/clinic-01');

    for (const [image, checksum] of images) {
      const copy = await lab.b.run('rbd', ['export', image, '-'], { encoding: 'buffer' });
      if (sha256(copy) !== checksum) throw new Error(`${image} on b is not what was written on a`);
    }
    print(`\nAll ${images.size} images on b have the checksums that they had on a.\n`);
    return seen;
  } finally {
    await desk.close();
  }
}

/** Fills the list's images with random data; gives their checksums by name. */
async function createImages({ a }) {
  const rows = readFileSync(join(__dirname, 'images.csv'), 'utf8').trim().split('\n').slice(1);
  const images = new Map();
  for (const [image] of rows.map((row) => row.split(','))) {
    const input = randomBytes(2 * 1024 * 1024);
    await a.run('rbd', ['import', '--no-progress', '-', image], { input });
    images.set(image, sha256(input));
  }
  return images;
}

module.exports = { tour, PARALLEL };
