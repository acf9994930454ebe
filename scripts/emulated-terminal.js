// Runs a program in a pseudo-terminal whose screen can be read, for the dashboard's picture and its benchmark.
const { Terminal } = require('@xterm/headless');
const pty = require('node-pty');

const PATIENCE_MILLISECONDS = 120_000;

function runInTerminal(command, words, { cwd, env, cols, rows }) {
  const terminal = new Terminal({ cols, rows, allowProposedApi: true });
  const child = pty.spawn(command, words, {
    cwd,
    env: { ...env, LANG: 'C.UTF-8', NO_COLOR: '' },
    name: 'xterm-256color',
    cols,
    rows,
  });
  child.onData((data) => terminal.write(data));
  const ended = new Promise((resolve) => child.onExit(resolve));
  const text = () =>
    Array.from({ length: rows }, (_, y) => terminal.buffer.active.getLine(y).translateToString(true)).join('\n');

  /** Resolves as soon as the screen matches. */
  const shows = (pattern) =>
    new Promise((resolve, reject) => {
      const timer = setTimeout(
        () => reject(new Error(`${pattern} is not on this screen:\n${text()}`)),
        PATIENCE_MILLISECONDS,
      );
      const look = () => {
        if (!pattern.test(text())) return;
        clearTimeout(timer);
        watch.dispose();
        resolve();
      };
      const watch = terminal.onWriteParsed(look);
      look();
    });
  return { terminal, pid: child.pid, ended, shows, type: (keys) => child.write(keys) };
}

module.exports = { runInTerminal };
