// Jest starts the largest files first, but the slowest suites are small ones. Left to the end, they would run alone.
const Sequencer = require('@jest/test-sequencer').default;

const SLOW_FIRST = ['/ceph/clusters', '/slurm/', '/conformance', '/scenarios/'];

function rank({ path }) {
  const place = SLOW_FIRST.findIndex((part) => path.includes(part));
  return place < 0 ? SLOW_FIRST.length : place;
}

module.exports = class extends Sequencer {
  sort(tests) {
    return super.sort(tests).sort((a, b) => rank(a) - rank(b));
  }
};
