import { Worker } from 'node:worker_threads';

// A thread of its own still runs while a plugin is in a busy loop. It ends all that the plugin has started.
const SOURCE = `
let timer;
require('node:worker_threads').parentPort.on('message', ({ milliseconds, lastWords }) => {
  clearTimeout(timer);
  if (milliseconds === undefined) return;
  timer = setTimeout(() => {
    try {
      if (lastWords) require('node:fs').writeSync(lastWords.fd, lastWords.text);
    } finally {
      process.kill(-process.pid, 'SIGKILL');
    }
  }, milliseconds);
});`;

/** Ends this process, which leads its group, when work takes too long: also with nobody left to watch it. */
export class Watchdog {
  private readonly thread = new Worker(SOURCE, { eval: true, env: {}, execArgv: [] });

  async limit<T>(seconds: number, work: () => T | Promise<T>, lastWords?: { fd: number; text: string }): Promise<T> {
    this.thread.postMessage({ milliseconds: seconds * 1000, lastWords });
    // What a plugin throws from a timer of its own is its failure too.
    let stray: (error: unknown) => void = () => {};
    try {
      return await new Promise<T>((resolve, reject) => {
        stray = reject;
        process.on('uncaughtException', stray);
        Promise.resolve(work()).then(resolve, reject);
      });
    } finally {
      process.off('uncaughtException', stray);
      this.thread.postMessage({});
    }
  }
}
