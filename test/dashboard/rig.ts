import { gate, screenerLab } from '../support/screener';
import { openTerminal } from '../support/tmux';
import { until } from '../support/until';

/** A lab with these jobs started: `{ id: command }`, or `{ id: [command, site] }` for a column. */
export async function labWith(jobs, ...verb) {
  const lab = screenerLab();
  const rows = Object.entries(jobs).map(([id, job]) => {
    const [command, site = 'east'] = [job].flat();
    return `${id};${site};"${command.replaceAll('"', '""')}"\n`;
  });
  lab.write('jobs.csv', `resource;site;command\n${rows.join('')}`);
  await lab.ok(verb[0] ?? 'run', 'jobs.csv', ...verb.slice(1));
  return lab;
}

export const GATE = gate();
export const IDLE = 'exec sleep 600';

/** The real dashboard in tmux. `command` is what the user types. */
export async function openTop(lab, command = 'screener top', size = {}) {
  const terminal = await openTerminal({ env: lab.env, cwd: lab.home, ...size });
  terminal.enter(command);
  await terminal.sees('q quit');
  const lines = () => terminal.screen().split('\n');
  /** The ids in the table, from the top. */
  const ids = () => {
    const below = lines().slice(lines().findIndex((line) => / ID\W+STATE/.test(line)) + 1);
    return below
      .slice(
        0,
        below.findIndex((line) => !/^[ >][ *]\S/.test(line)),
      )
      .map((line) => line.slice(2).split(' ')[0]);
  };
  return {
    ...terminal,
    lines,
    lists: (...wanted) =>
      until(
        () => ids().join() === wanted.join(),
        () => `${wanted} on this screen:\n${terminal.screen()}`,
      ),
    /** Clicks on the first place that shows the text. */
    click: (text, times = 1) => {
      const y = lines().findIndex((line) => line.includes(text));
      const place = `${lines()[y].indexOf(text) + 1};${y + 1}`;
      terminal.type(`\x1b[<0;${place}M\x1b[<0;${place}m`.repeat(times));
    },
    modes: () => terminal.tmux('display', '-p', '#{alternate_on} #{cursor_flag} #{mouse_any_flag} #{wrap_flag}').trim(),
  };
}
