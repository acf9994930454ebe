import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { scratch } from './scratch';
import { until } from './until';

const open = [];

/** A bash prompt in a real terminal, on a tmux server of its own that ends with the test. */
export async function openTerminal({ env = process.env, cwd = process.cwd(), columns = 80, rows = 24 } = {}) {
  const socket = join(scratch(), 'tmux');
  const tmux = (...args) =>
    execFileSync('tmux', ['-u', '-f', '/dev/null', '-S', socket, ...args], { env, cwd, encoding: 'utf8' });
  tmux('new-session', '-d', '-x', `${columns}`, '-y', `${rows}`, "PS1='prompt> ' exec bash --norc --noprofile");
  const screen = () => tmux('capture-pane', '-p');
  const terminal = {
    tmux,
    screen,
    /** Named keys, as tmux knows them: `Enter`, `C-a`, `Down`. */
    press: (...keys) => tmux('send-keys', ...keys),
    type: (text) => tmux('send-keys', '-l', '--', text),
    enter: (line) => terminal.type(`${line}\r`),
    resize: (x, y) => tmux('resize-window', '-x', `${x}`, '-y', `${y}`),
    /** Waits until the screen shows the text or matches the pattern. */
    sees: (wanted) =>
      until(
        () => (typeof wanted === 'string' ? screen().includes(wanted) : wanted.test(screen())),
        () => `${wanted} on this screen:\n${screen()}`,
      ),
    close: () => {
      if (open.includes(terminal)) open.splice(open.indexOf(terminal), 1)[0].tmux('kill-server');
    },
  };
  open.push(terminal);
  await terminal.sees('prompt>');
  return terminal;
}

afterEach(() => {
  for (const terminal of [...open]) terminal.close();
});
