import { eraseSpentEnvironments } from '../../../src/store/contexts';
import { cancelCampaign, resumeCampaign, setCampaignRules } from '../../../src/supervisor/operations/campaign-control';
import { killSessions } from '../../../src/supervisor/operations/kill';
import { setLock } from '../../../src/supervisor/operations/lock';
import { chooseRestarts } from '../../../src/supervisor/operations/restart-all';
import { startJobs } from '../../../src/supervisor/operations/start';
import { campaignRig, optionsOf } from './rig';

jest.mock('../../../src/supervisor/control');

const set = (rig, options) => setCampaignRules(rig.workspace, 'wave', optionsOf(options));

test('limits change while it runs, also to other columns, and a row says which ones hold it', () => {
  const rig = campaignRig();
  rig.queue(['a;x', 'b;x', 'c;x', 'd;y', 'e;y'], { parallel: 1 });
  expect(rig.tick()).toEqual(['a']);
  set(rig, { parallel: 2, limit: 'host:1' });
  expect(rig.tick()).toEqual(['d']);
  expect(rig.reasons('b')).toEqual([
    '--limit=host:1 is reached for "x" (1 under way)',
    '--parallel=2 is reached (2 under way)',
  ]);
  set(rig, { parallel: 'none', limit: 'host:2' });
  expect(rig.tick()).toEqual(['b', 'e']);
  expect(() => set(rig, { limit: 'hots:1' })).toThrow('The campaign "wave" has no column "hots". Did you mean "host"?');
});

test('locks, the window and the rate hold admissions; the rate outlives a crash and a clock that is set back', () => {
  const rig = campaignRig();
  rig.queue([...'abc'], { window: 'Mon 02:00-09:00', timezone: 'Europe/Berlin', rate: '2/min' });
  for (const id of [undefined, 'a']) setLock(rig.workspace, 'operator', true, id);
  expect(rig.reasons('b')).toEqual([
    'a lock is set on all sessions',
    "the window 'Mon 02:00-09:00' is shut until Mon 2027-01-04 02:00 Europe/Berlin",
  ]);
  expect(rig.tick(3 * 3_600_000)).toEqual([]);
  setLock(rig.workspace, 'operator', false);
  expect(rig.tick()).toEqual(['b']);
  rig.crash();
  expect([rig.tick(29_999), rig.why('a'), rig.tick(1)]).toEqual([[], ['lock', 'rate'], ['c']]);
  setLock(rig.workspace, 'operator', false, 'a');
  expect([rig.tick(-3_600_000), rig.tick(30_000)]).toEqual([[], ['a']]);
});

test('the list again adds only new ids, keeps the rules, and there is one summary at the end', () => {
  const rig = campaignRig();
  rig.queue(['a', 'b'], { parallel: 1 });
  rig.end(rig.tick()[0]);
  expect(rig.queue(['c', 'b', 'a']).rows.map(({ job }) => job.id)).toEqual(['c']);
  for (const id of 'bc') {
    expect([rig.tick(), rig.events()]).toEqual([[id], []]);
    rig.end(id);
  }
  for (const again of [() => {}, rig.crash, () => rig.queue(['a'])]) {
    again();
    rig.tick();
  }
  expect(rig.notices()).toMatchObject([{ event: 'summary', title: 'campaign done, 3 of 3 done' }]);
});

test('rows that come after the end get a trial of their own', () => {
  const rig = campaignRig();
  rig.queue(['a'], { canary: 1 });
  rig.end(rig.tick()[0]);
  rig.tick();
  rig.queue([...'abc']);
  expect(rig.tick()).toEqual(['b']);
});

test('the summary has an environment even when that of the latest call has been erased', () => {
  const rig = campaignRig();
  const { db } = rig.workspace;
  rig.queue(['a']);
  rig.queue(['b']);
  rig.end(rig.tick()[1]);
  eraseSpentEnvironments(db);
  rig.tick();
  rig.end('a');
  rig.tick();
  const sql = "SELECT data ->> '$.env.TOKEN' FROM outbox JOIN contexts ON contexts.id = context_id";
  expect(db.tuples(sql)).toEqual([['secret']]);
});

test('tells the rate and the time left from the rows so far', () => {
  const rig = campaignRig();
  rig.queue([...'abcdefgh'], { parallel: 2 });
  const first = rig.tick();
  expect(rig.overview()).toMatchObject({ perHour: null, secondsLeft: null });
  rig.tick(600_000);
  for (const id of first) rig.end(id);
  rig.tick(0);
  expect(rig.overview()).toMatchObject({ total: 8, counts: { done: 2, running: 2 }, perHour: 12, secondsLeft: 1500 });
});

test('restart --all spares the rows that were killed, and those of a cancelled campaign', () => {
  const rig = campaignRig();
  rig.queue(['a', 'b', 'c'], { parallel: 1 });
  rig.tick();
  killSessions(rig.workspace, 'operator', ['b']);
  rig.end('a', 1);
  expect(chooseRestarts(rig.workspace.db)).toEqual({
    ids: ['a'],
    spared: [{ id: 'b', reason: 'it was killed in the campaign wave' }],
  });
  cancelCampaign(rig.workspace, 'operator', 'wave');
  expect(chooseRestarts(rig.workspace.db).ids).toEqual([]);
});

test('cancel takes queued rows away, lets the others end without a retry, and the list can be queued again', () => {
  const rig = campaignRig();
  rig.queue([...'abc'], { parallel: 2, retries: 1 });
  rig.tick();
  rig.end('b', 1);
  expect(cancelCampaign(rig.workspace, 'operator', 'wave.csv')).toBe(2);
  expect([rig.tick(60_000), [...'abc'].map(rig.state), rig.events()]).toEqual([
    [],
    ['running', 'failed', undefined],
    [],
  ]);
  expect(() => resumeCampaign(rig.workspace, 'wave')).toThrow('is cancelled');
  rig.end('a', 1);
  rig.tick();
  expect(rig.overview()).toMatchObject({ state: 'cancelled', cancelled: 1, counts: { failed: 2 } });
  expect(rig.events()).toEqual(['summary']);
  rig.queue([...'abc']);
  expect(rig.tick()).toEqual(['c']);
});

test('start takes an ended id out of its campaign, so that another command gets no retry', () => {
  const rig = campaignRig();
  rig.queue(['a', 'b'], { retries: 1 });
  rig.end(rig.tick()[0]);
  startJobs(rig.workspace, rig.caller, () => [{ id: 'a', title: '', command: 'other', columns: {}, env: {} }]);
  rig.tick();
  rig.end('a', 1);
  expect([rig.state('a'), rig.why('a'), rig.overview().total]).toEqual(['failed', undefined, 1]);
});

test('an admission whose transaction fails is made again, once', () => {
  const rig = campaignRig();
  rig.queue([...'abc'], { parallel: 2 });
  rig.workspace.db.run(
    "CREATE TRIGGER full AFTER INSERT ON attempts WHEN new.session_id = 'b' BEGIN SELECT raise(FAIL, 'disk full'); END",
  );
  expect(() => rig.tick()).toThrow('disk full');
  rig.workspace.db.run('DROP TRIGGER full');
  expect([rig.tick(), rig.tick()]).toEqual([['a', 'b'], []]);
});

test('a tick reads only the rows that changed, and without a campaign it takes no lock', () => {
  const rig = campaignRig();
  const { db } = rig.workspace;
  const write = jest.spyOn(db, 'write');
  rig.tick();
  expect(write).not.toHaveBeenCalled();

  rig.queue(
    Array.from({ length: 500 }, (_, n) => `r${n};h${n % 2}`),
    { limit: 'host:1', canary: 2, cutovers: 1 },
  );
  rig.tick();
  const spies = ['get', 'all', 'tuples', 'run'].map((name) => jest.spyOn(db, name));
  for (const id of ['r0', 'r1']) rig.end(id);
  expect(rig.tick()).toEqual(['r2', 'r3']);
  rig.overview();
  const calls = spies.flatMap(({ mock }) => mock.calls).filter(([sql]) => sql.includes('campaign_'));
  const rowsRead = spies.flatMap(({ mock }) => mock.results).flatMap(({ value }) => value ?? []);
  const plans = calls.flatMap(([sql, ...values]) => db.all(`EXPLAIN QUERY PLAN ${sql}`, ...values));
  expect(plans.filter(({ detail }) => /^SCAN (?!campaign_touched|blocked|.*_broken)/.test(detail))).toEqual([]);
  expect(rowsRead.length).toBeLessThan(200);
});
