import { settleLogs } from '../../../src/store/logs';
import {
  cancelCampaign,
  pauseCampaign,
  resumeCampaign,
  retryRows,
} from '../../../src/supervisor/operations/campaign-control';
import { clearSessions, forgetSessions } from '../../../src/supervisor/operations/clear';
import { killSessions } from '../../../src/supervisor/operations/kill';
import { restartSessions } from '../../../src/supervisor/operations/restart';
import { untilEnded } from '../../../src/supervisor/operations/wait';
import { campaignRig } from './rig';

jest.mock('../../../src/supervisor/control');

const restart = ({ workspace, caller }, ...ids) => restartSessions(workspace, caller, () => ids, []);

describe('retries', () => {
  test('a row is never seen as failed until its last try, and its backoff doubles and outlives a crash', () => {
    const rig = campaignRig();
    rig.queue(['a', 'b;;a'], { retries: 2, backoff: '10s', halt: 1 });
    expect(rig.tick()).toEqual(['a']);
    for (const [code, backoff] of [
      [1, 10_000],
      [195, 20_000],
    ]) {
      rig.end('a', code);
      expect([rig.state('a'), rig.why('a'), rig.why('b')]).toEqual(['queued', ['backoff'], ['after']]);
      expect(rig.overview()).toMatchObject({ state: 'running', counts: { queued: 2, failed: 0, timeouted: 0 } });
      rig.crash();
      expect([rig.tick(backoff - 1), rig.tick(1)]).toEqual([[], ['a']]);
    }
    rig.end('a', 1);
    expect([rig.state('a'), rig.tick(1e6)]).toEqual(['failed', []]);
  });

  test('none follows a kill, even when the job failed by itself just before the signal', () => {
    const rig = campaignRig();
    rig.queue(['racing', 'resting', 'unstarted'], { retries: 3, parallel: 2, halt: 1 });
    rig.tick();
    rig.end('resting', 1);
    killSessions(rig.workspace, 'operator', ['racing', 'resting', 'unstarted']);
    rig.end('racing', 1);
    expect(rig.tick(1e6)).toEqual([]);
    expect(rig.overview()).toMatchObject({ state: 'failed', reason: null, counts: { failed: 3 } });
  });
});

describe('the breaker', () => {
  test('a critical row trips it with its own end, so that not even a new supervisor admits another', () => {
    const rig = campaignRig();
    rig.queue(['a', 'b', 'c'], { parallel: 2, retries: 5 });
    rig.tick();
    rig.end('a', 199);
    rig.end('b', 199);
    rig.crash();
    expect([rig.tick(), rig.why('c')]).toEqual([[], ['halted']]);
    expect(rig.overview()).toMatchObject({ state: 'halted', reason: '"a" ended as critical', secondsLeft: null });
    expect(rig.notices()).toMatchObject([{ event: 'breaker', id: 'wave' }]);
    expect(pauseCampaign(rig.workspace, 'operator', 'wave')).toBe(false);
    resumeCampaign(rig.workspace, 'wave');
    expect(rig.tick()).toEqual(['c']);
  });

  test('--halt counts afresh after it has tripped, but not after a pause', () => {
    const rig = campaignRig();
    rig.queue([...'abcde'], { parallel: 1, halt: 2 });
    const fail = () => rig.tick().map((id) => rig.end(id, 1) ?? id);
    expect(fail()).toEqual(['a']);
    pauseCampaign(rig.workspace, 'operator', 'wave');
    expect([fail(), rig.reasons('b')]).toEqual([[], ['paused by operator']]);
    resumeCampaign(rig.workspace, 'wave');
    expect([fail(), fail()]).toEqual([['b'], []]);
    resumeCampaign(rig.workspace, 'wave');
    expect([fail(), fail(), fail()]).toEqual([['c'], ['d'], []]);
    expect(rig.events()).toEqual(['breaker', 'breaker']);
  });
});

describe('canaries', () => {
  test('the rest starts when all are done, retries included', () => {
    const rig = campaignRig();
    rig.queue([...'abcd'], { canary: 2, retries: 1, backoff: 0 });
    expect(rig.tick()).toEqual(['a', 'b']);
    rig.end('a');
    rig.end('b', 1);
    rig.crash();
    expect([rig.tick(), rig.why('c')]).toEqual([['b'], ['canary']]);
    rig.end('b');
    forgetSessions(rig.workspace, ['a']);
    expect(rig.tick()).toEqual(['c', 'd']);
  });

  test('a failed one halts the campaign until it is mended, or until resume lets another row take its place', () => {
    const rig = campaignRig();
    rig.queue([...'abcd'], { canary: 1 });
    rig.end(rig.tick()[0], 1);
    expect([rig.tick(), rig.overview().reason]).toEqual([[], 'the canary "a" ended as failed']);
    resumeCampaign(rig.workspace, 'wave');
    expect(rig.tick()).toEqual(['b']);
    rig.end('b', 1);
    restart(rig, 'b');
    expect(rig.tick()).toEqual(['b']);
    rig.end('b');
    expect([rig.tick(), rig.events()]).toEqual([
      ['c', 'd'],
      ['breaker', 'breaker'],
    ]);
  });
});

describe('after', () => {
  test('rows behind a failed one say so, end a wait, and start once it is cleared', async () => {
    const rig = campaignRig();
    rig.queue(['a', 'b;;a', 'c;;b']);
    rig.end(rig.tick()[0], 1);
    rig.tick();
    expect(rig.reasons('c')).toEqual(['it is behind "a" (failed), and cannot start until that is done']);
    expect(rig.overview()).toMatchObject({ state: 'blocked', blocked: 2 });
    expect(rig.notices()[0].text).toContain('2 queued (2 behind a failed row), 1 failed.\nfailed: a');
    settleLogs(rig.workspace);
    const states = await untilEnded(rig.workspace, [...'abc'], Infinity, undefined, true);
    expect([...states.values()]).toEqual(['failed', 'queued', 'queued']);

    clearSessions(rig.workspace, 'operator', ['a']);
    forgetSessions(rig.workspace, ['a']);
    for (const id of ['b', 'c']) {
      expect(rig.tick()).toEqual([id]);
      rig.end(id);
    }
    rig.tick();
    expect([rig.overview().state, rig.events()]).toEqual(['done', ['summary', 'summary']]);
  });

  test('reaches into other campaigns, and to an id that was cancelled and is queued anew', () => {
    const rig = campaignRig();
    rig.queue(['a'], { window: 'Sun', timezone: 'UTC' }, 'first');
    rig.queue(['b;;a']);
    expect([rig.tick(), rig.overview().state, rig.events()]).toEqual([[], 'running', []]);
    cancelCampaign(rig.workspace, 'operator', 'first');
    expect([rig.tick(), rig.why('b')]).toEqual([[], ['after-failed']]);
    rig.queue(['a'], {}, 'second');
    expect([rig.tick(), rig.why('b')]).toEqual([['a'], ['after']]);
    rig.end('a');
    expect(rig.tick()).toEqual(['b']);
  });
});

describe('running a row again', () => {
  test('restart keeps to the limits, also in a halted campaign, where a row with room starts', () => {
    const rig = campaignRig();
    rig.queue(['a;x', 'b;x', 'c;x'], { limit: 'host:1', halt: 2 });
    for (const id of 'ab') rig.end(rig.tick()[0] ?? id, 1);
    restart(rig, 'a', 'b');
    expect([rig.tick(), rig.why('b')]).toEqual([['a'], ['halted', 'limit']]);
    resumeCampaign(rig.workspace, 'wave');
    rig.end('a');
    expect(rig.tick()).toEqual(['b']);
  });

  test('a critical row waits for no slot and no window', () => {
    const rig = campaignRig();
    rig.queue(['a', 'b'], { parallel: 1, window: 'Mon 00:00-01:00', timezone: 'UTC' });
    rig.end(rig.tick()[0], 199);
    resumeCampaign(rig.workspace, 'wave');
    expect(rig.tick()).toEqual(['b']);
    rig.tick(3_600_000);
    restart(rig, 'a');
    expect(rig.tick()).toEqual(['a']);
  });

  test('retry takes failed rows but no killed or serious one, unless it is named', () => {
    const rig = campaignRig();
    rig.queue([...'abc'], { parallel: 2 });
    killSessions(rig.workspace, 'operator', ['c']);
    rig.tick();
    rig.end('a', 1);
    rig.end('b', 198);
    rig.tick();
    expect(retryRows(rig.workspace, 'operator', 'wave', [])).toEqual(['a']);
    expect(() => retryRows(rig.workspace, 'operator', 'wave', ['b', 'a'])).toThrow('"a" is queued, not in an error');
    retryRows(rig.workspace, 'operator', 'wave', ['c', 'b']);
    expect(rig.tick()).toEqual(['a', 'b']);
  });
});
