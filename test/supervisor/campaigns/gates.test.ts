import { rmSync } from 'node:fs';
import { flagfilePath } from '../../../src/session/flagfiles';
import { readOrigin } from '../../../src/store/sessions';
import { pauseCampaign, resumeCampaign, setCampaignRules } from '../../../src/supervisor/operations/campaign-control';
import { killSessions } from '../../../src/supervisor/operations/kill';
import { setLock } from '../../../src/supervisor/operations/lock';
import { campaignRig, optionsOf } from './rig';

jest.mock('../../../src/supervisor/control');

const CUTOVER = 'Waiting before the cut-over to new';
const HOUR = 3_600_000;

/** The rows a, b and c wait at their gates. `held()` runs the duty, and gives those that still do. */
function atGates(options) {
  const rig = campaignRig();
  rig.queue([...'abc'], { timezone: 'UTC', ...options });
  for (const id of rig.tick()) rig.waits(id, CUTOVER);
  const held = (milliseconds) => rig.tick(milliseconds) && rig.held(...'abc').join('');
  return { rig, held };
}

test('gates open only inside the window, which runs across midnight', () => {
  const { rig, held } = atGates({ 'cutover-window': 'Mon 23:00-01:00', cutovers: 1 });
  expect(readOrigin(rig.workspace.db, 'a').env).toEqual({ screener_gate: '1', enable_migrate_waiting: '1' });
  expect([held(22 * HOUR), held(HOUR)]).toEqual(['abc', 'bc']);
  rig.end('a');
  expect(held(1.5 * HOUR)).toBe('c');
  rig.end('b');
  expect(held(HOUR)).toBe('c');
});

test('a slot is held from the release to the end of the critical section, across crashes', () => {
  const { rig, held } = atGates({ cutovers: 1 });
  expect(held()).toBe('bc');
  rig.crash();
  expect(held()).toBe('bc');
  rig.prints('a', 'SCREENER_CRITICAL=1');
  expect(held()).toBe('bc');
  rig.prints('a', 'SCREENER_CRITICAL=0');
  expect(held()).toBe('c');
  rig.prints('b', 'SCREENER_CRITICAL=1', 'SCREENER_CRITICAL=0');
  expect(held()).toBe('');
});

test('a job that comes back to its gate gives up its slot, and gets another turn after a pause', () => {
  const { rig, held } = atGates({ cutovers: 1 });
  held();
  rig.waits('a', `${CUTOVER} (again, as new is behind)`);
  for (const [id, left] of Object.entries({ b: 'ac', c: 'a' })) {
    expect(held()).toBe(left);
    rig.end(id);
  }
  expect([held(), held(10_000)]).toEqual(['a', '']);
});

test('a release by hand takes a slot, even before it is on record', () => {
  const { rig, held } = atGates({ cutovers: 1 });
  rmSync(flagfilePath(rig.workspace.logdir, 'c', 'waiting'));
  expect(held()).toBe('ab');
  rig.prints('c');
  expect(held()).toBe('ab');
  rig.end('c');
  expect(held()).toBe('b');
});

test('a startup gate, a delay and a gate after the cut-over stay shut, and take no slot', () => {
  const rig = campaignRig();
  const ids = ['startup', 'locked', 'delay', 'late', 'passed', 'plain'];
  rig.queue(ids, { cutovers: 1 });
  rig.tick();
  for (const id of ['startup', 'passed']) rig.waits(id, 'Waiting before the first step');
  rmSync(flagfilePath(rig.workspace.logdir, 'passed', 'waiting'));
  rig.prints('passed');
  rig.waits('locked', 'Held: a lock is set');
  rig.waits('delay', '', 'delayed');
  rig.prints('late', 'SCREENER_CRITICAL=1', 'SCREENER_CRITICAL=0');
  rig.waits('late', 'remove the old copy?');
  rig.waits('plain');
  rig.tick(60_000);
  expect(rig.held(...ids)).toEqual(['startup', 'locked', 'delay', 'late']);
});

test('a pause, a lock, a kill and the breaker hold gates', () => {
  const { rig, held } = atGates({ cutovers: 3 });
  pauseCampaign(rig.workspace, 'operator', 'wave');
  expect(held()).toBe('abc');
  resumeCampaign(rig.workspace, 'wave');
  for (const id of [undefined, 'b']) setLock(rig.workspace, 'operator', true, id);
  expect(held()).toBe('abc');
  setLock(rig.workspace, 'operator', false);
  killSessions(rig.workspace, 'operator', ['c']);
  expect(held()).toBe('bc');
  rig.end('a', 199);
  setLock(rig.workspace, 'operator', false, 'b');
  expect(held()).toBe('bc');
});

test('rows that were queued without a gate cannot be given a cut-over window later', () => {
  const rig = campaignRig();
  rig.queue(['a']);
  const late = { 'cutover-window': 'Sun' };
  expect(() => setCampaignRules(rig.workspace, 'wave', optionsOf(late))).toThrow('queued without a gate');
  expect(() => rig.queue(['b'], late)).toThrow('queued without a gate');
  expect(rig.state('b')).toBeUndefined();
});
