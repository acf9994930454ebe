import { existsSync, readFileSync } from 'node:fs';
import { describeWith } from '../support/commands';
import { gate, untilFile } from '../support/screener';
import { GATE, IDLE, labWith, openTop } from './rig';

describeWith('tmux')('acting from the dashboard', () => {
  test('find a waiting session, attach, type, detach, continue it, see it done', async () => {
    const flagfile = '"$logdir/running/$screen_id.waiting"';
    const lab = await labWith({
      other: GATE,
      db7: [
        `: > ${flagfile}; read -p 'name? ' name; echo "hello $name"; while [ -e ${flagfile} ]; do sleep 0.1; done`,
        'west',
      ],
      busy: [IDLE, 'west'],
    });
    const top = await openTop(lab);
    await top.sees('2 waiting');
    top.enter('/site=west waiting');
    await top.lists('db7');
    await top.sees(/\[screen\].*\nname\?/);

    top.press('Enter');
    await top.sees(/^name\?/);
    top.enter('quick K y');
    await top.sees('hello quick K y');
    top.press('C-a', 'd');
    await top.sees('Detached from db7');
    await top.sees(/\/site=west waiting[\s\S]*> db7 +waiting[\s\S]*hello quick K y/);

    top.press('Escape');
    await top.sees('3 sessions');
    top.press('c');
    await top.sees(/Continue 1 session\?.*\n.*│ db7 /);
    top.press('y');
    await top.sees(/> db7 +done/);
    await top.sees(/\[log\].*\n[\s\S]*hello quick K y/);
    expect((await lab.json('list')).map(({ id, state }) => `${id} ${state}`).sort()).toEqual([
      'busy running',
      'db7 done',
      'other waiting',
    ]);
    expect(readFileSync(`${lab.logdir}/commands.log`, 'utf8')).toMatch(
      /operator screener attach db7\n.*operator screener continue db7\n$/,
    );
  });

  test('a yes applies to what was shown: not to a newcomer, and not to the next gate', async () => {
    const lab = await labWith({
      a: GATE,
      b: `${GATE}; ${gate('waiting', 'second gate')}`,
      late: `${untilFile('go')}; ${GATE}`,
    });
    const top = await openTop(lab, 'screener top --state==waiting');
    await top.sees('2 of 3');
    top.press('a', 'c');
    await top.sees('Continue 2 sessions?');

    lab.write('go', '');
    await lab.ok('continue', 'b');
    await top.sees('second gate');
    await top.sees('3 waiting');
    top.press('y');
    await top.sees('Released a. Left alone: b (changed meanwhile).');
    await top.sees('1 done');
    expect(['b', 'late'].map((id) => existsSync(`${lab.logdir}/running/${id}.waiting`))).toEqual([true, true]);
  });

  test('wake, kill, restart, clear and lock; only y says yes, and a paste is no key', async () => {
    const lab = await labWith({
      again: 'test -e mended',
      broken: 'echo "FAILURE (status=1): no route"; exit 1',
      down: `echo SCREENER_CRITICAL=1; ${IDLE}`,
      later: gate('delayed'),
    });
    const top = await openTop(lab);
    await top.sees(/2 failed +1 delayed +1 running +1 in downtime/);
    const choose = async (id) => {
      top.enter(`/\x15id=${id}`);
      await top.lists(id);
    };
    const confirm = async (key, question, outcome) => {
      top.press(key);
      await top.sees(question);
      top.press('y');
      await top.sees(outcome);
    };

    await choose('down');
    top.type('\x1b[200~Ky\x1b[201~c');
    await top.sees('down is running, not waiting.');
    top.press('K', 'Enter');
    await top.sees('Nothing was changed.');
    expect(await lab.json('history', 'down')).not.toContainEqual(expect.objectContaining({ event: 'note' }));
    top.press('L');
    await top.sees(/LOCKED +down[\s\S]*> down .* \[locked\]/);
    await confirm('L', 'Unlock 1 session?', 'Unlocked down.');
    await confirm('K', /Kill 1 session\?[\s\S]*It is in a critical section/, /> down +critical .*!\S+ killed/);

    await choose('later');
    await confirm('w', 'Wake 1 session?', /> later +done/);
    await choose('again');
    lab.write('mended', '');
    await confirm('r', 'Restart 1 session?', /> again +done/);

    top.press('Escape');
    await top.sees('4 sessions');
    top.press('a');
    await confirm('C', /Clear 2 sessions\?[\s\S]*down, broken[\s\S]*Left alone: 2 marked/, '4 done');
    top.press('A');
    await top.sees('LOCKED  all gates');
    expect(existsSync(`${lab.logdir}/lock`)).toBe(true);
  });

  test('a campaign: progress, why a row is queued, pause, the breaker, requeue and resume', async () => {
    const lab = await labWith(
      { first: 'true', second: `${untilFile('go')}; test -e mended || exit 199`, third: 'true' },
      'queue',
      '--parallel=1',
    );
    const top = await openTop(lab);
    await top.sees(/jobs +━+╸?┄+ +1\/3 done +about \S+ left[\s\S]*third +queued .*--parallel=1/);
    top.press('p');
    await top.sees('paused by operator');
    top.press('p');
    await top.sees(/Resume 1 campaign\?[\s\S]*1 queued session may start/);
    top.press('y');
    await top.sees('Resumed jobs.');

    lab.write('go', '');
    await top.sees(/BREAKER +jobs: .*second/);
    lab.write('mended', '');
    top.press('g', 'R', 'y');
    await top.sees(/second +queued/);
    top.press('p');
    await top.sees('This resets the breaker');
    top.press('y');
    await top.sees('3/3 done');
  });

  test('with --dry-run it changes nothing', async () => {
    const lab = await labWith({ a: GATE });
    const top = await openTop(lab, 'screener --dry-run top');
    await top.sees('1 waiting');
    top.press('c', 'y');
    await top.sees('Dry run. Would continue 1 session.');
    top.press('Enter');
    await top.sees('Would attach');
    expect((await lab.session('a')).state).toBe('waiting');
  });
});
