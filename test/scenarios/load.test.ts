import { readFileSync, statSync } from 'node:fs';
import { Database } from '../../src/store/database';
import { connectToHolder } from '../../src/terminal/sockets';
import { isRunning, screenerLab, untilFile } from '../support/screener';
import { until } from '../support/until';

const list = (lab, count, command) =>
  lab.write('jobs.csv', `screen_id;command\n${Array.from({ length: count }, (_, n) => `j${n};${command}\n`).join('')}`);

test('300 sessions are live at once, and all end together', async () => {
  const lab = screenerLab();
  expect((await lab.ok('run', list(lab, 300, 'exec sleep 600'))).stdout).toMatch(/TOTAL_LAUNCHES: 300\n$/);
  const sessions = await lab.json('list-running');
  expect(sessions.map(({ id }) => id)).toEqual(Array.from({ length: 300 }, (_, n) => `j${n}`));
  expect(sessions.filter(({ pid }) => isRunning(pid))).toHaveLength(300);
  await lab.ok('kill', ...sessions.map(({ id }) => id));
  expect(await lab.json('list-failed')).toHaveLength(300);
  expect(sessions.filter(({ pid }) => isRunning(pid))).toEqual([]);
  await lab.close();
});

test('200 jobs that print 20,000 lines and exit have 200 complete logs', async () => {
  const lab = screenerLab();
  await lab.ok('run', list(lab, 200, 'seq 1 20000'));
  await lab.ok('wait');
  const lines = `\n${Array.from({ length: 20000 }, (_, n) => n + 1).join('\n')}\nSCREENER_END `;
  expect(Array.from({ length: 200 }, (_, n) => n).filter((n) => !lab.log('done', `j${n}`).includes(lines))).toEqual([]);
  await lab.close();
});

test('floods, input that is never read and a viewer that never reads cost bounded memory and hold up nobody', async () => {
  const lab = screenerLab();
  const MIB = 2 ** 20;
  const floods = { line: `head -c ${100 * MIB} /dev/zero | tr '\\0' x`, binary: `head -c ${15 * MIB} /dev/urandom` };
  for (const [id, command] of Object.entries(floods)) {
    await lab.ok(
      'start',
      id,
      `stty raw -echo; echo ready; ${untilFile(lab.path('go'))}; ${command}; echo; echo SCREENER_INFO=through; sleep 600`,
    );
    await until(() => lab.log('running', id).includes('\nready\n'));
  }
  const { pid, holders } = await lab.json('supervisor', 'status');
  const db = new Database(`${lab.logdir}/.screener/screener.db`);
  const viewers = [];
  for (const { key } of db.all('SELECT key FROM attempts')) {
    const { channel } = await connectToHolder(`${lab.logdir}/.screener`, holders[0], 30_000);
    channel.send({ op: 'attach', key, exclusive: false, columns: 80, rows: 24 });
    await new Promise((resolve) => Object.assign(channel, { onBytes: resolve }));
    channel.socket.pause();
    for (let count = 0; count < 1000; count++) channel.sendBytes(Buffer.alloc(64 * 1024, 'y'));
    viewers.push(channel);
  }
  db.close();
  const peak = (of) => Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${of}/status`, 'utf8'))[1]) * 1024;
  await until(() => viewers.every(({ socket }) => socket.writableLength === 0));
  const before = [peak(pid), peak(holders[0])];

  lab.write('go', '');
  await lab.ok('start', 'quiet', 'echo hello');
  await lab.ok('wait', 'quiet');
  await until(
    async () => (await lab.json('list-running')).every(({ info }) => info === 'through'),
    'the floods to pass',
    240,
  );
  expect(statSync(`${lab.logdir}/running/line.log`).size).toBeGreaterThan(100 * MIB);
  expect(Math.max(peak(pid) - before[0], peak(holders[0]) - before[1])).toBeLessThan(60 * MIB);

  // The viewer that reads again gets the screen as it is now.
  let shown = '';
  viewers[0].onBytes = (bytes) => {
    shown = (shown + bytes).slice(-10_000);
  };
  viewers[0].socket.resume();
  await until(() => shown.includes('SCREENER_INFO=through'));
  for (const { socket } of viewers) socket.destroy();
  await lab.close();
}, 300_000);
