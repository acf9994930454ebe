import { appendFileSync, existsSync, mkdirSync, renameSync } from 'node:fs';
import { parseValues } from '../../../src/config/load';
import { sessionVariables } from '../../../src/session/variables';
import { readClosing, readOpening } from '../../../src/store/legacy/old-log';
import { findSession, stateOf } from '../../../src/store/sessions';
import { inspectWorkspace } from '../../../src/store/workspace';
import { screenerLab } from '../../support/screener';

const T = 1_700_000_000;
const DATE = 'Tue Nov 14 22:13:20 UTC 2023';
const opening = (id, { title = id, cmd = `move ${id}`, at = T } = {}) =>
  `SCREENER_TITLE=${title}\nSCREENER_START ${at} ${DATE} ${id} title=${title} cmd=${cmd}\n`;
const closing = (status, { at = T + 60, word = 'END' } = {}) => `\nSCREENER_${word} ${at} ${DATE}\nSTATUS=${status}\n`;

/** A lab whose logdir holds these files, and a look at it without a process. */
function oldLogdir(files) {
  const lab = screenerLab();
  for (const [name, text] of Object.entries(files)) lab.write(`logs/${name}`, text);
  const look = (read) => {
    const { db } = inspectWorkspace(parseValues(sessionVariables, { screener_logdir: lab.logdir }));
    try {
      return read(db);
    } finally {
      db.close();
    }
  };
  const move = (id, from, to) => {
    mkdirSync(`${lab.logdir}/${to}`, { recursive: true });
    renameSync(`${lab.logdir}/${from}/${id}.log`, `${lab.logdir}/${to}/${id}.log`);
  };
  const append = (id, text) => appendFileSync(`${lab.logdir}/running/${id}.log`, text);
  return {
    lab,
    move,
    append,
    session: (id) => look((db) => findSession(db, id)),
    state: (id) => look((db) => stateOf(db, id)),
  };
}

test.each([
  [
    'a success, with its title and command',
    { 'done/a.log': `${opening('a', { title: 'x cmd=y', cmd: 'go --a=b cmd=c' })}PHASE end\n${closing(0)}` },
    { state: 'done', title: 'x cmd=y', command: 'go --a=b cmd=c', display: { phase: 'end' }, endedAt: (T + 60) * 1000 },
  ],
  ['a cleared failure', { 'done/a.log': opening('a') + closing(3) }, { state: 'done', exitCode: 3, cause: null }],
  [
    'an archived success',
    { 'archive/done/a.log': opening('a') + closing(0) },
    { state: 'done', logFolder: 'archive/done' },
  ],
  ['a log without a header', { 'done/a.log': 'anything' }, { state: 'done', title: 'a', command: '' }],
  [
    'the latest of several attempts, and not the header of another id',
    {
      'serious/a.log': opening('a') + closing(198),
      'failed/a.log': `${opening('a') + closing(1) + opening('a', { cmd: 'again', at: T + 100 })}${opening('b')}FAILURE (status=4): no space\n${closing(4, { at: T + 200 })}`,
    },
    { state: 'failed', command: 'again', exitCode: 4, cause: 'no space' },
  ],
  [
    'a lost session in its critical section',
    { 'critical/a.log': `${opening('a')}SCREENER_CRITICAL=1\n${closing(199, { word: 'SESSION_LOST' })}` },
    { state: 'critical', cause: 'lost', inCriticalSection: true },
  ],
  ['an end that nobody has seen yet', { 'running/a.log': opening('a') + closing(198) }, { state: 'serious' }],
  [
    'a job that only prints STATUS=0',
    { 'running/a.log': `${opening('a')}STATUS=0\n` },
    { state: 'running', pid: null },
  ],
  [
    'a new attempt after an end',
    { 'running/a.log': opening('a') + closing(0) + opening('a', { at: T + 100 }), 'running/a.waiting': '' },
    { state: 'waiting' },
  ],
])('imports %s', (_what, files, wanted) => {
  expect(oldLogdir(files).session('a')).toMatchObject(wanted);
});

test('finds a header and a footer wherever a chunk of the log ends', () => {
  const lab = screenerLab();
  const attempt = opening('a') + closing(7);
  for (let shift = 0; shift <= attempt.length; shift += 3) {
    const path = lab.write('a.log', `earlier\n${attempt}${'x'.repeat(256 * 1024 - shift)}`);
    expect([readOpening(path, 'a').command, readClosing(path, 0, 0)?.outcome.code]).toEqual(['move a', 7]);
  }
});

test('keeps up with the old script while that is still in use', () => {
  const { lab, move, append, state, session } = oldLogdir({
    'running/a.log': opening('a'),
    'failed/a.log': opening('a', { at: 1 }) + closing(0),
  });
  expect(state('a')).toBe('running');
  move('a', 'running', 'elsewhere');
  expect(state('a')).toBe('running');
  move('a', 'elsewhere', 'running');
  append('a', closing(198));
  move('a', 'running', 'serious');
  expect(state('a')).toBe('serious');

  lab.write('logs/done/b.log', opening('b') + closing(0));
  lab.write('logs/failed/c.log', opening('c') + closing(1));
  lab.write('logs/failed/d.log', opening('d') + closing(1));
  expect(['b', 'c', 'd'].map(state)).toEqual(['done', 'failed', 'failed']);
  move('c', 'failed', 'done');
  lab.write('logs/running/d.log', opening('d', { at: T + 100 }));
  expect([state('c'), session('d')]).toMatchObject(['done', { state: 'running', attempt: 2 }]);
});

test.concurrent('run repeats nothing, restart works, and forget holds', async () => {
  const { lab } = oldLogdir({
    'done/a.log': opening('a') + closing(0),
    'archive/done/b.log': opening('b') + closing(0),
    'failed/c.log': `${opening('c', { title: 'Shop', cmd: 'echo second' })}first\n${closing(1)}`,
    'running/d.log': opening('d') + closing(0),
  });
  lab.write('jobs.csv', 'resource;command\na;true\nb;true\nc;true\nd;true\ne;true\nf;true');
  expect((await lab.ok('run', 'jobs.csv', '--max=1')).stdout).toBe('STARTING e: true\nTOTAL_LAUNCHES: 1\n');
  await lab.ok('restart', 'c');
  expect(await lab.ended('c')).toMatchObject({ state: 'done', title: 'Shop', attempt: 2 });
  expect(lab.log('done', 'c')).toMatch(/\nfirst\n.*\nsecond\n/s);
  expect(lab.log('done', 'd')).toBe(opening('d') + closing(0));

  lab.write('logs/done/f.log', opening('f') + closing(0));
  await lab.ok('forget', 'a', 'e');
  expect((await lab.json('run', 'jobs.csv', '--dry-run')).map(({ id }) => id)).toEqual(['a', 'e']);
});

test.concurrent('a job still under running/ is held until its log ends or an operator clears it', async () => {
  const { lab, append, state } = oldLogdir({
    'running/a.log': opening('a'),
    'running/a.waiting': '',
    'running/b.log': opening('b'),
    'running/c.log': opening('c'),
  });
  const refusals = await Promise.all([lab.run('start', 'a', 'true'), lab.run('restart', 'a'), lab.run('kill', 'a')]);
  expect(refusals.map(({ status }) => status)).toEqual([1, 1, 1]);
  await lab.ok('cron');
  await lab.ok('continue');
  expect([existsSync(`${lab.logdir}/running/a.waiting`), state('a')]).toEqual([false, 'running']);

  const waiting = lab.ok('wait', 'a', '--timeout=60');
  await lab.ok('clear-failed', 'b');
  await lab.ok('forget', 'c');
  append('a', closing(0));
  await waiting;
  expect(['a', 'b', 'c'].map(state)).toEqual(['done', 'done', undefined]);
  expect(lab.log('done', 'a')).toBe(opening('a') + closing(0));
});
