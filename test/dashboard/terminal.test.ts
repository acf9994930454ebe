import { existsSync, readFileSync } from 'node:fs';
import { describeWith } from '../support/commands';
import { isRunning, screenerLab, signal } from '../support/screener';
import { until } from '../support/until';
import { GATE, IDLE, labWith, openTop } from './rig';

const RESTORED = '0 1 0 1';
const WITH_PID = "bash -c 'echo $$ > pid; exec screener top'";

test('without a terminal it points to list', async () => {
  expect(await screenerLab().run('top')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('"screener list"'),
  });
});

describeWith('tmux')('the dashboard in a terminal', () => {
  let lab;
  beforeAll(async () => {
    const hostile = String.raw`\e]0;stolen\a\e[2J\e[1;1H{bold}{/x}{red-fg}`;
    lab = await labWith({
      vm10: `echo 'SCREENER_INFO=42% 9 MB/s'; echo PHASE copy; ${IDLE}`,
      vm2: [`echo 'SCREENER_INFO=7% 日本語🚀 é'; echo PHASE 同期; ${IDLE}`, 'west'],
      gated: GATE,
      fine: 'true',
      evil: `seq 3000; echo first needle; seq 100; printf '${hostile}needle\\nFAILURE (status=1): ${hostile}\\n'; exit 1`,
    });
    await lab.run('wait', 'evil', 'fine');
    await lab.reaches('gated', 'waiting');
    await lab.reaches('vm2', { phase: '同期' });
    await lab.reaches('vm10', { phase: 'copy' });
  });

  test('with no sessions it says how to start one, makes no logdir, and shows the first, with its lost mail', async () => {
    const fresh = screenerLab();
    const top = await openTop(fresh);
    await top.sees(/No sessions yet[\s\S]*screener run jobs.csv/);
    expect(existsSync(fresh.logdir)).toBe(false);
    await fresh.ok('--email_cmd=false', '--email_failed=ops@example.org', 'start', 'one', 'exit 3');
    await top.sees(/UNDELIVERED +1 notification[\s\S]*> one +failed .*exit 3/);
  });

  test('at 80x24 under xterm-256color: order, wide characters, hostile output, keys, mouse, resize', async () => {
    const top = await openTop(lab, 'TERM=xterm-256color screener top 2>errors; echo "left $?"');
    await top.sees(/1 failed +1 waiting +2 running +1 done/);
    await top.sees(/> evil +failed .*\{bold\}\{\/x\}\{red-fg\}\n +gated +waiting/);
    await top.sees(/\n\{bold\}\{\/x\}\{red-fg\}needle\n/);
    expect(top.tmux('display', '-p', '#{pane_title}')).not.toContain('stolen');

    top.press('s');
    await top.lists('evil', 'fine', 'gated', 'vm2', 'vm10');
    top.press('G', 'Up');
    // Each of the two wide characters takes the room of two.
    await top.sees(
      /\n> vm2 {4}running {2}同期 {6}┄{5} {3}7% .* 日本語🚀 é\n {2}vm10 {3}running {2}copy {6}━━┄┄┄ {2}42% /,
    );
    top.click('PROGRESS');
    await top.lists('fine', 'vm10', 'vm2', 'evil', 'gated');
    top.click('gated');
    await top.sees('> gated');
    top.type('\x1b[<64;5;5M');
    await top.sees('> vm10');
    top.click('running');
    await top.lists('vm10', 'vm2');
    top.press('Tab');
    await top.sees(/columns +resource=vm10 +site=east/);
    top.type('/ sight=west');
    await top.sees('There is no column "sight".');
    top.press('Escape');
    await top.lists('vm10', 'vm2');
    top.press('?');
    await top.sees(/Attach; Ctrl-A d returns[\s\S]*╯/);

    for (const [columns, rows] of [
      [20, 4],
      [1, 1],
      [132, 40],
    ])
      top.resize(columns, rows);
    top.press('q');
    await until(() => /^ Enter attach.*q quit$/.test(top.lines()[39]) && top.lines()[39].length === 131);
    top.press('q');
    await top.sees('left 0');
    expect(readFileSync(lab.path('errors'), 'utf8')).toBe('');
  });

  test('the log is searched whole, from its end', async () => {
    const top = await openTop(lab);
    top.click('evil', 2);
    await top.sees(/log +evil failed +following[\s\S]*STATUS=1/);
    top.enter('/NEEDLE');
    await top.sees('>{bold}{/x}{red-fg}needle');
    top.press('N');
    await top.sees(/ 3000\n>first needle\n 1\n/);
    top.enter('/haystack');
    await top.sees('"haystack" is not in this log.');
    top.press('g');
    await top.sees(/\n SCREENER_TITLE=evil\n/);
    top.press('q');
    await top.sees('> evil');
  });

  test('with NO_COLOR in the C locale it is plain ASCII, and still tells all', async () => {
    const top = await openTop(lab, 'NO_COLOR=1 LC_ALL=C screener top');
    await top.sees(/> evil +failed[\s\S]*vm10 +running +copy +##\.\.\. +42%/);
    const painted = top.tmux('capture-pane', '-p', '-e');
    expect(painted).toContain('\x1b[');
    expect(painted).not.toMatch(/\x1b\[(\d+;)*[349][0-8][;m]|[^\x00-\x7f]/);
  });

  test('every way out restores the terminal', async () => {
    const top = await openTop(lab, `before=$(stty -g); ${WITH_PID}`);
    const pid = () => Number(readFileSync(lab.path('pid'), 'utf8'));
    const leavesBy = async (way, status, next) => {
      await top.sees('q quit');
      expect(top.modes()).toBe('1 0 1 0');
      way();
      await until(() => top.modes() === RESTORED && /prompt> *\n*$/.test(top.screen()), top.screen);
      top.enter(`s=$?; clear; test "$(stty -g)" = "$before" && echo "clean $s"`);
      await top.sees(`clean ${status}`);
      top.enter(next);
    };
    await leavesBy(() => top.press('C-z'), 148, 'fg');
    await leavesBy(() => top.press('C-c'), 0, WITH_PID);
    lab.write('fault.js', "process.on('SIGUSR2', () => { throw new Error('a fault'); });");
    await leavesBy(() => signal(pid(), 'SIGTERM'), 143, `NODE_OPTIONS='-r ./fault.js' ${WITH_PID}`);
    await leavesBy(() => signal(pid(), 'SIGUSR2'), 1, WITH_PID);
    await top.sees('q quit');
    top.close();
    await until(() => !isRunning(pid()));
  });
});
