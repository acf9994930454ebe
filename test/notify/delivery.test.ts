import { existsSync, readFileSync } from 'node:fs';
import { announce } from '../../src/notify/post';
import { Database } from '../../src/store/database';
import { gate, isRunning, screenerLab, untilFile } from '../support/screener';
import { until } from '../support/until';
import { drained, linesOf, mailServer, untilOutbox } from './servers';

const NOTE = '--notify_cmd=echo "$NOTIFY_ID $NOTIFY_EVENT" >> ~/heard';

function inDatabase(lab, work) {
  const db = new Database(`${lab.logdir}/.screener/screener.db`);
  try {
    return db.write(() => work(db));
  } finally {
    db.close();
  }
}

test.concurrent('with nothing configured nothing is stored, and notify says so', async () => {
  const lab = screenerLab();
  await lab.ok('start', 'j1', 'exit 199');
  await lab.ended('j1');
  expect((await lab.ok('notify', 'j1', 'hello')).stderr).toContain('Nothing was sent');
  expect(inDatabase(lab, (db) => db.all('SELECT 1 FROM notices UNION SELECT 1 FROM couriers'))).toEqual([]);
});

test.concurrent('one notification for each state entered, in order', async () => {
  const lab = screenerLab();
  const job = `${gate()}; ${untilFile(lab.path('go'))}; exit 191`;
  await lab.ok(NOTE, '--command_events=all', 'start', 'j1', job);
  await linesOf(lab.path('heard'), 3);
  await lab.ok('continue');
  await linesOf(lab.path('heard'), 4);
  lab.write('go', '');
  await lab.ended('j1');
  await lab.ok('clear-illegal', 'j1');
  await drained(lab);
  const states = ['queued', 'running', 'waiting', 'running', 'illegal', 'done'];
  expect(await linesOf(lab.path('heard'), 6)).toEqual(states.map((state) => `j1 ${state}`));
});

test.concurrent("each session is notified with its own call's environment and directory, also after purge and forget", async () => {
  const lab = screenerLab();
  const command = '--notify_cmd=test -e ~/up && echo "$NOTIFY_ID $SITE $PWD" >> ~/heard';
  for (const site of ['a', 'b']) {
    lab.write(`${site}/file`, '');
    await lab.runWith(
      { env: { SITE: site }, cwd: lab.path(site) },
      command,
      '--notify_retry_delay=600',
      'start',
      `j${site}`,
      'true',
    );
  }
  await untilOutbox(lab, (entries) => entries.length === 2 && entries.every(({ error }) => error));
  await lab.ok('forget', 'ja');
  await lab.ok('purge');
  lab.write('up', '');
  await lab.ok('cron');
  expect((await linesOf(lab.path('heard'), 2)).sort()).toEqual([`ja a ${lab.path('a')}`, `jb b ${lab.path('b')}`]);
  await drained(lab);
  await lab.ok('purge');
  expect(JSON.stringify(inDatabase(lab, (db) => db.all('SELECT data FROM contexts')))).not.toContain('\\"SITE\\":');
});

test.concurrent('a burst becomes a digest that names everyone, while criticals pass it one by one', async () => {
  const [lab, server] = [screenerLab(), await mailServer()];
  const ids = Array.from({ length: 40 }, (_, index) => `f${index}x`);
  const late = ['c1', 'c2', 'c3', 'last'].map((id) => `${id};${id === 'last' ? 'exit 1' : 'exit 199'}`);
  const run = (rows) => {
    const list = lab.write('jobs.csv', ['screen_id;command', ...rows].join('\n'));
    return lab.ok(
      ...server.options(),
      '--email_errors=team@example.org',
      '--notify_burst=2',
      '--notify_window=600',
      'run',
      list,
    );
  };
  await run(ids.map((id) => `${id};exit 1`));
  await until(() =>
    inDatabase(lab, (db) => db.get("SELECT count(*) >= 2 AS met FROM outbox WHERE state = 'sent'").met),
  );
  await run(late);
  await lab.run('wait');
  const criticals = () => server.mails.filter(({ subject }) => subject.startsWith('SCREENER critical'));
  await until(() => criticals().length === 3);
  const held = await untilOutbox(lab, (entries) =>
    entries.every(({ nextTryAt }) => Date.parse(nextTryAt) > Date.now()),
  );
  expect(held.map(({ id }) => id)).toContain('last');
  expect((await lab.ok('list')).stderr).toBe('');

  // The window passes.
  inDatabase(lab, (db) => db.run('UPDATE outbox SET at = at - 600000'));
  await drained(lab);
  const others = server.mails.filter((mail) => !criticals().includes(mail));
  expect(others.length).toBeLessThanOrEqual(4);
  expect(others.some(({ subject }) => /^SCREENER digest \d+ failed /.test(subject))).toBe(true);
  for (const id of [...ids, 'last'])
    expect(others.filter(({ body }) => new RegExp(` ${id}\\b`).test(body))).toHaveLength(1);
});

test.concurrent('a killed supervisor repeats nothing; a killed courier repeats its one message, with its key', async () => {
  const lab = screenerLab();
  const command = `--notify_cmd=echo "$PPID $$ $NOTIFY_KEY" >> ~/began; ${untilFile(lab.path('go'))}; echo $NOTIFY_KEY >> ~/heard`;
  await lab.ok(command, '--notify_retry_delay=0.1', 'start', 'j1', 'true');
  const [courier, shell, key] = (await linesOf(lab.path('began'), 1))[0].split(' ');
  process.kill(Number(courier), 'SIGKILL');
  await linesOf(lab.path('began'), 2);
  expect(isRunning(shell)).toBe(false);

  const { pid } = await lab.json('supervisor', 'status');
  process.kill(pid, 'SIGKILL');
  await until(async () => ![null, pid].includes((await lab.json('supervisor', 'status')).pid));
  lab.write('go', '');
  await drained(lab);
  expect(await linesOf(lab.path('began'), 2)).toHaveLength(2);
  expect(await linesOf(lab.path('heard'), 1)).toEqual([key]);
});

test.concurrent('a message that always fails holds up no other, is given up in time, and can take new settings', async () => {
  const lab = screenerLab();
  const picky = ['--notify_cmd=[ $NOTIFY_ID != bad ] && echo $NOTIFY_ID >> ~/heard', '--notify_retry_delay=0.1'];
  await lab.ok(...picky, '--notify_give_up=0.3', 'notify', 'bad', 'x');
  await lab.ok(...picky, 'notify', 'good', 'x');
  const [entry] = await untilOutbox(lab, (entries) => entries.length === 1 && entries[0].state === 'failed');
  expect(entry).toMatchObject({ id: 'bad', error: 'the command exited with 1' });
  await lab.ok(NOTE, 'outbox', 'retry', '--new-settings');
  expect(await linesOf(lab.path('heard'), 2)).toEqual(['good', 'bad warning']);

  inDatabase(lab, (db) => db.run('UPDATE outbox SET at = 0'));
  await lab.ok('cron');
  expect(inDatabase(lab, (db) => db.all('SELECT 1 FROM notices UNION SELECT 1 FROM contexts'))).toEqual([]);
});

test.concurrent("one call's broken command does not make another call's notification wait", async () => {
  const lab = screenerLab();
  const broken = `--notify_cmd=echo >> ~/began; ${untilFile(lab.path('go'))}; false`;
  await lab.ok(broken, '--notify_retry_delay=600', 'notify', 'first', 'x');
  await linesOf(lab.path('began'), 1);
  await lab.ok(NOTE, 'notify', 'second', 'x');
  lab.write('go', '');
  expect(await linesOf(lab.path('heard'), 1)).toEqual(['second warning']);
});

test.concurrent("a job's notify reaches the recipients that it was started with, under events of its own too", async () => {
  const [lab, server] = [screenerLab(), await mailServer()];
  const job = `echo copying; screener notify j1 'lag is high'; screener notify j1 progress '--half way'`;
  await lab.ok(
    ...server.options(),
    '--email_warning=a@example.org',
    '--email_progress=b@example.org',
    'start',
    'j1',
    job,
  );
  await server.received(2);
  expect(server.to('a@example.org')).toMatchObject([{ subject: 'SCREENER warning lag is high (j1)' }]);
  expect(server.to('b@example.org')).toMatchObject([
    { subject: 'SCREENER progress --half way (j1)', body: expect.stringContaining('\ncopying\n') },
  ]);
});

test.concurrent('a breaker reaches those who hear of criticals, as JSON, and no text is run', async () => {
  const lab = screenerLab();
  await lab.ok(
    '--notify_cmd=: "$NOTIFY_TITLE"; cat >> ~/heard',
    '--command_events=critical',
    'start',
    'j1',
    'sleep 600',
  );
  const breaker = {
    event: 'breaker',
    id: 'wave',
    title: '$(touch ~/ran)',
    text: '3 failed',
    next: [{ purpose: 'Go on', words: ['list'] }],
  };
  inDatabase(lab, (db) => {
    announce(db, 1, { ...breaker, event: 'summary' });
    announce(db, 1, breaker);
  });
  await drained(lab);
  expect(JSON.parse(readFileSync(lab.path('heard'), 'utf8'))).toMatchObject({
    version: 1,
    subject: 'SCREENER breaker $(touch ~/ran) (wave)',
    session: null,
    next: [{ command: `screener --logdir=${lab.logdir} list` }],
  });
  expect(existsSync(lab.path('ran'))).toBe(false);
});

test.concurrent.each([
  [['notify', 'j1'], 'An argument is missing'],
  [['notify', 'j1', 'disk', 'is', 'full'], 'put the text in quotes'],
  [['notify', 'j1', 'Disk full', 'x'], 'The event must be a word'],
  [['--email_faild=a@example.org', 'config'], 'Did you mean "email_failed"?'],
  [['--email_failed=-oQ', 'start', 'j1', 'true'], 'email_failed must be mail addresses'],
  [['--webhook_all=chat.example.org', 'config'], 'webhook_all must be http or https URLs'],
  [['--command_events=faild', 'config'], 'command_events must be a list of'],
  [['outbox', 'drop'], 'or --all'],
])('%j is refused', async (words, message) => {
  expect(await screenerLab().run(...words)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
