// An engine plugin around a real engine. Before and after each step it reports to the test, which may then kill
// football, or answer with a fault or with a result of its own.
const { connect } = require('node:net');
const { builtInEngines } = require('../../../dist/src/engines/registry');

const { STEERED_ENGINE: name, STEERING_PORT: port } = process.env;
const { load, ...real } = builtInEngines.find((engine) => engine.name === name) ?? require(name);

const STEPS = `check status prepare catchUp finalSync verify switchOver undoSwitch checkCleanup cleanup
  stopWorkload startWorkload describeLoss forcePromote resync settle`.split(/\s+/);

function report(point, signal) {
  return new Promise((resolve, reject) => {
    const socket = connect({ port: Number(port), host: '127.0.0.1' }, () => socket.write(`${point}\n`));
    const abort = () => socket.destroy(signal.reason);
    signal.addEventListener('abort', abort);
    socket.on('close', () => signal.removeEventListener('abort', abort));
    socket.on('error', reject).once('data', (line) => {
      socket.destroy();
      const answer = JSON.parse(line);
      if (answer.fail) reject(Object.assign(new Error(answer.fail), { transient: answer.transient }));
      else resolve(answer);
    });
  });
}

module.exports = {
  ...real,
  async createEngine(context) {
    const engine = await (load ? await load() : real).createEngine(context);
    const steered = { places: engine.places?.bind(engine), close: engine.close?.bind(engine) };
    for (const step of STEPS.filter((each) => engine[each] || each === 'settle')) {
      steered[step] = async (argument) => {
        // A way is named by where it goes, and a site by itself.
        const side = (argument.to ?? argument).name === context.source.name ? 'source' : 'target';
        const before = await report(`before ${step} ${side}`, context.signal);
        const result = before.result ?? (await engine[step]?.(argument));
        await report(`after ${step} ${side}`, context.signal);
        return result;
      };
    }
    return steered;
  },
};
