import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { describeWith } from '../support/commands';
import { gate, screenerLab, signal } from '../support/screener';
import { openTerminal } from '../support/tmux';
import { until } from '../support/until';

describeWith('tmux', 'less')('attach', () => {
  const lab = screenerLab();
  const open = (options) => openTerminal({ env: lab.env, cwd: lab.home, ...options });
  const viewers = (id, count) =>
    until(
      async () => (await lab.json('list-screens')).find((each) => each.id === id)?.viewers === count,
      `${count} on ${id}`,
    );
  const modes = (terminal) =>
    terminal.tmux('display', '-p', '#{alternate_on} #{cursor_flag} #{mouse_any_flag} #{keypad_cursor_flag}');

  async function attach(terminal, id, verb = 'attach') {
    const before = (await lab.json('list-screens')).find((each) => each.id === id).viewers;
    terminal.enter(`screener ${verb} ${id}`);
    await viewers(id, before + 1);
    await until(() => !terminal.screen().includes('prompt>'));
  }

  async function expectIntact(terminal, settings) {
    await terminal.sees(/prompt>\s*$/);
    terminal.enter('stty -g > after; echo checked $((1 + 1))');
    await terminal.sees('checked 2');
    expect(readFileSync(lab.path('after'), 'utf8')).toBe(settings);
    expect(modes(terminal)).toBe('0 1 0 0\n');
  }

  async function settingsOf(terminal) {
    terminal.enter('stty -g > before; echo noted $((1 + 1))');
    await terminal.sees('noted 2');
    return readFileSync(lab.path('before'), 'utf8');
  }

  test('a full-screen program is restored, takes keys, follows a resize, and leaves the terminal intact', async () => {
    lab.write('text', Array.from({ length: 200 }, (_, line) => `line ${line + 1}.\n`).join(''));
    await lab.ok('start', 'pager', 'less text');
    const terminal = await open();
    const settings = await settingsOf(terminal);
    await attach(terminal, 'pager');
    await terminal.sees(/^line 1\.\n[\s\S]*line 23\.\ntext/);
    terminal.press('Down', 'Down');
    await terminal.sees(/^line 3\.\n/);
    terminal.press('C-a', 'd');
    await terminal.sees('[detached from pager]');
    await expectIntact(terminal, settings);

    await attach(terminal, 'pager');
    await terminal.sees(/^line 3\.\n[\s\S]*line 25\.\n/);
    expect(modes(terminal)).toBe('1 1 0 1\n');
    terminal.resize(100, 40);
    await terminal.sees('line 41.');
    terminal.type('q');
    await terminal.sees('[pager has ended: done]');
    await expectIntact(terminal, settings);
  });

  test('two people share a shell that outlives their logins, and resume is refused meanwhile', async () => {
    const first = await open({ columns: 120, rows: 30 });
    first.enter('screener --auto_attach start shell');
    await viewers('shell', 1);
    await until(() => !first.screen().includes('prompt>'));
    first.enter('echo one $((1 + 1))');
    await first.sees('one 2');

    const second = await open({ columns: 90, rows: 20 });
    second.enter('screener resume shell');
    await second.sees('Someone is attached');
    await attach(second, 'shell');
    await second.sees('one 2');
    expect((await lab.ok('list-screens')).stdout).toMatch(/^ {2}\d+\.shell {2}\(Attached\)$/m);
    second.enter('stty size; screener attach shell');
    await first.sees(/20 90\n.*terminal of "shell" already/);
    first.type('echo second');
    first.press('C-a', 'a');
    first.enter('echo first $((2 + 2));');
    await second.sees('first 4\nsecond');

    first.close();
    second.close();
    await viewers('shell', 0);
    const third = await open();
    await attach(third, 'shell', 'resume');
    third.enter('exit 0');
    await lab.ok('wait', 'shell');
  });

  test('Ctrl-C interrupts the job; in a critical section that is critical', async () => {
    const terminal = await open();
    for (const [id, inside, state] of [
      ['calm', 0, 'interrupted'],
      ['down', 1, 'critical'],
    ]) {
      await lab.ok('start', id, `echo SCREENER_CRITICAL=${inside}; sleep 600`);
      await attach(terminal, id);
      terminal.press('C-c');
      await terminal.sees(`[${id} has ended: ${state}]`);
    }
  });

  test('a Ctrl-S that is left behind at a detach does not block the job', async () => {
    await lab.ok('start', 'frozen', 'read -r; touch typed; echo thawed');
    const terminal = await open();
    await attach(terminal, 'frozen');
    for (const key of ['C-s', 'Enter']) terminal.press(key);
    await until(() => existsSync(lab.path('typed')));
    for (const key of ['C-a', 'd']) terminal.press(key);
    await lab.reaches('frozen', 'done');
  });

  test("a client that is terminated restores the terminal, and one that stays sits out its holder's death", async () => {
    await lab.ok(
      'start',
      'odd',
      `printf '\\e[?1049h\\e[?25l\\e[?1000h'; while read -r word; do echo "got $word $(stty size)"; done`,
    );
    const terminal = await open();
    const settings = await settingsOf(terminal);
    terminal.enter("sh -c 'echo $$ > client; exec screener attach odd'");
    await until(() => modes(terminal) === '1 0 1 0\n');
    signal(Number(readFileSync(lab.path('client'), 'utf8')), 'SIGTERM');
    await expectIntact(terminal, settings);

    await viewers('odd', 0);
    await attach(terminal, 'odd');
    for (const round of ['once', 'twice']) {
      const { holders } = await lab.json('supervisor', 'status');
      signal(holders[0]);
      await until(async () => (await lab.json('supervisor', 'status')).holders.some((pid) => pid !== holders[0]));
      await viewers('odd', 1);
      terminal.resize(70, round.length + 20);
      await until(() => {
        terminal.enter(round);
        return terminal.screen().includes(`got ${round} ${round.length + 20} 70`);
      });
    }
    terminal.press('C-d');
    await terminal.sees('[odd has ended: done]');
  });

  test('auto announces, leaves the gate shut on Ctrl-C, and passes over a session that is watched', async () => {
    for (const id of ['watched', 'free']) {
      await lab.ok('start', id, `${gate()}; echo "$screen_id is through"; read -r`);
      await lab.reaches(id, 'waiting');
    }
    const [watcher, terminal] = [await open(), await open()];
    await attach(watcher, 'watched');
    terminal.enter('screener --auto_attach_grace=600 auto');
    await terminal.sees(/Passing over watched.*\nNext: free/);
    terminal.press('C-c');
    await terminal.sees('free stays waiting');
    expect(await lab.json('list-waiting')).toHaveLength(2);
    expect((await lab.run('auto')).stderr).toContain('needs a terminal');

    terminal.enter('screener --auto_attach_grace=0 --force_attach auto');
    for (const id of ['watched', 'free']) {
      await terminal.sees(`${id} is through`);
      terminal.press('Enter');
      await lab.ok('wait', id);
    }
  });

  test('auto does not open a later gate than the one that it announced', async () => {
    await lab.ok('start', 'twice', 'touch "$logdir/running/twice.waiting"; sleep 600');
    await lab.reaches('twice', 'waiting');
    const terminal = await open();
    terminal.enter('screener --auto_attach_grace=5 auto twice');
    await terminal.sees('Next: twice');
    const flagfile = `${lab.logdir}/running/twice.waiting`;
    rmSync(flagfile);
    writeFileSync(flagfile, 'the next gate');
    await terminal.sees('it has moved on');
    expect(existsSync(flagfile)).toBe(true);
    await lab.ok('kill', 'twice');
  });

  test('drop_shell records the failure at once and keeps a shell open; sleep keeps the screen', async () => {
    await lab.ok('--drop_shell', 'start', 'dropped', 'exit 3');
    expect(await lab.ended('dropped')).toMatchObject({ state: 'failed', exitCode: 3 });
    const terminal = await open();
    await attach(terminal, 'dropped');
    terminal.enter('echo "in $screen_id"');
    await terminal.sees('in dropped');
    terminal.enter('exit');
    await terminal.sees('[dropped has ended: failed]');
    expect(lab.log('failed', 'dropped')).toMatch(/STATUS=3\n$/);

    await lab.ok('--sleep=600', 'start', 'stays', 'echo last words');
    await lab.ok('wait', 'stays');
    await attach(terminal, 'stays');
    await terminal.sees('last words');
    await lab.ok('kill', 'stays');
    await terminal.sees('[stays has ended: done]');
  });
});
