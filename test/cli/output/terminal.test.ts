import { readFileSync } from 'node:fs';
import { labWith } from '../../dashboard/rig';
import { describeWith } from '../../support/commands';
import { screenerLab, untilFile } from '../../support/screener';
import { openTerminal } from '../../support/tmux';

describeWith('tmux')('the plain verbs on a terminal', () => {
  test('wait shows a bar and wipes it; lists have colour, but not in a pipe or under NO_COLOR', async () => {
    const lab = await labWith({ fine: 'true', slow: `echo 'SCREENER_INFO=50% 9 MB/s'; ${untilFile('go')}; exit 3` });
    const terminal = await openTerminal({ env: lab.env, cwd: lab.home });
    const painted = () => terminal.tmux('capture-pane', '-p', '-e');
    terminal.enter('screener wait fine slow');
    await terminal.sees(/\n━{10}┄{10} {2}1\/2 ended {2}1 running {2}1 done {2}\S+\n/);
    terminal.press('C-c');
    terminal.enter('clear; screener wait slow');
    await terminal.sees(/^━{10}┄{10} {2}50% {2}running {2}9 MB\/s/);
    lab.write('go', '');
    await terminal.sees(/^ {2}slow: 'slow' \[50% 9 MB\/s\] failed\nscreener: 1 of 1/);

    terminal.enter('clear; screener list > piped; NO_COLOR=1 screener list; echo "end $?"');
    await terminal.sees('end 0');
    const piped = readFileSync(lab.path('piped'), 'utf8');
    expect(painted()).toContain(`${piped}end 0`);
    expect(painted()).not.toContain('\x1b');
    terminal.enter('clear; screener list; echo "coloured $?"');
    await terminal.sees(`${piped}coloured 0`);
    expect(painted()).toMatch(/\x1b\[31mfailed[\s\S]*\x1b\[32mdone/);
  });

  test('run shows how many have started', async () => {
    const lab = screenerLab();
    lab.write('jobs.csv', 'resource;command\na;true\nb;true\n');
    // The supervisor is started through bash, and this one makes it late.
    lab.write(
      'bin/bash',
      `#!/bin/sh\ncase "$*" in *guard.sh*) ${untilFile(lab.path('go'))} ;; esac\nexec /bin/bash "$@"\n`,
      { mode: 0o755 },
    );
    const terminal = await openTerminal({ env: lab.env, cwd: lab.home });
    terminal.enter('screener run jobs.csv');
    await terminal.sees(/STARTING b: true\n┄{20} {2}0\/2 started/);
    lab.write('go', '');
    await terminal.sees(/STARTING b: true\nTOTAL_LAUNCHES: 2\n/);
  });
});
