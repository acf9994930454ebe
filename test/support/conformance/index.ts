import { builtInEngines } from '../../../src/engines/registry';
import type { Fixture, Side } from './fixture';
import { expectEnd, type Rig, type Script, withRig } from './rig';

export type { Fixture, Side, Subject } from './fixture';
export { createRig, expectEnd, withRig } from './rig';

const MIGRATE = ['migrate', '--cleanup'];

interface Fault {
  points: string[];
  status: number;
  /** Where the workload runs afterwards; nowhere in particular after exit 199. */
  serving?: Side;
}

/** What every engine must pass. The tests run concurrently, each on a resource of its own. */
export function describeConformance(title: string, fixture: Fixture) {
  const definition = builtInEngines.find(({ name }) => name === fixture.engine) ?? require(fixture.engine);
  const reversible = definition.abilities?.includes('failback') ?? false;
  const wanted = (point) => !fixture.skip?.test(point) && (fixture.controlsWorkload || !point.includes('Workload'));
  const { timeout = 480_000 } = fixture;
  const batches = (items) => (fixture.thorough ? items.map((item) => [item]) : [items]);

  function scenario(name, run: (rig: Rig) => Promise<void>) {
    test.concurrent(name, async () => withRig(fixture.engine, await fixture.create(), run), timeout);
  }

  describe(`conformance of ${title}`, () => {
    for (const points of batches(killPoints().filter(wanted))) {
      scenario(`the same command finishes after kill -9 ${points[1] ? 'at every step' : points[0]}`, async (rig) => {
        for (const point of points) await killAt(rig, { [point]: 'kill' });
        await finish(rig);
      });
    }

    for (const batch of batches(faults(reversible).filter(({ points }) => points.every(wanted)))) {
      const where = batch[1] ? 'at every step' : batch[0].points.join(' and ');
      scenario(`a fault ${where} ends with the right exit code and one good primary`, async (rig) => {
        for (const fault of batch) await suffer(rig, fault);
        await finish(rig);
      });
    }

    for (const scripts of batches(rollbackKills(reversible).filter((script) => Object.keys(script).every(wanted)))) {
      const where = scripts[1] ? 'at every step' : Object.keys(scripts[0]).at(-1);
      scenario(`no write is lost to kill -9 in a rollback, ${where}`, async (rig) => {
        for (const script of scripts) await killAt(rig, { ...script });
        await finishKeepingSource(rig);
      });
    }

    scenario(
      'a dry run changes nothing, a live writer loses nothing, and a second run changes nothing',
      async (rig) => {
        const { subject, workload } = rig;
        const before = await subject.fingerprint?.();
        const dry = rig.football([...MIGRATE, '--dry-run']);
        await expectEnd(dry, 0);
        expect(dry.points.filter((point) => point.includes('_cmd'))).toEqual([]);
        expect(await subject.exists('target')).toBe(false);
        expect(await subject.fingerprint?.()).toEqual(before);

        void workload.keepWriting();
        const { stdout } = await expectEnd(rig.football(['migrate']), 0);
        await rig.expectServing('target');
        expect(stdout).toMatch(
          /^SCREENER_CRITICAL=1$.*^SCREENER_CRITICAL=0\nSCREENER_METRIC downtime_seconds=[\d.]+$/ms,
        );
        expect(await subject.exists('source')).toBe(true);

        await expectNoChange(rig, ['migrate']);
        await finish(rig);
        await expectNoChange(rig, MIGRATE);
      },
    );

    if (!reversible) return;
    scenario('writes that cannot be carried back stay where they are', async (rig) => {
      await suffer(rig, {
        points: ['after health_cmd target', 'before verify source'],
        status: 199,
        serving: 'target',
      });
      await finishKeepingSource(rig);
    });

    scenario('replicate, failover and failback keep the writes of both sides', async (rig) => {
      await expectEnd(rig.football(['replicate']), 0);
      await rig.expectServing('source');
      await expectEnd(rig.football(['failover']), 0);
      await rig.expectServing('target');
      await expectEnd(rig.football(['failback']), 0);
      await rig.expectServing('source');
    });
  });
}

function killPoints() {
  return [
    ...['check target', 'prepare target', 'catchUp target', 'stop_cmd source', 'stopWorkload source'],
    ...['finalSync target', 'verify target', 'switchOver target', 'startWorkload target', 'start_cmd target'],
    ...['health_cmd target', 'settle source', 'checkCleanup target', 'cleanup target'],
  ].flatMap((step) => [`before ${step}`, `after ${step}`]);
}

function faults(reversible): Fault[] {
  const each = (status, serving, ...points) => points.map((point) => ({ points: [point], status, serving }));
  const started = reversible ? [198, 'source'] : [199, undefined];
  return [
    ...each(1, 'source', 'before check target', 'after prepare target', 'after catchUp target'),
    ...each(198, 'source', 'before stop_cmd source', 'after stopWorkload source', 'before finalSync target'),
    ...each(198, 'source', 'before verify target', 'before switchOver target', 'after switchOver target'),
    { points: ['after verify target', 'before start_cmd source'], status: 199 },
    ...each(...started, 'after startWorkload target', 'before start_cmd target', 'before health_cmd target'),
    ...each(1, 'target', 'before settle source', 'before checkCleanup target', 'before cleanup target'),
  ];
}

function rollbackKills(reversible): Script[] {
  const carry = reversible ? ['before finalSync source', 'after switchOver source', 'after start_cmd source'] : [];
  return [
    { 'after switchOver target': 'fail', 'before undoSwitch target': 'kill' },
    ...carry.map((point) => ({ 'before health_cmd target': 'fail', [point]: 'kill' })),
  ];
}

async function killAt(rig: Rig, script: Script) {
  await expectEnd(rig.football(MIGRATE, script), 'SIGKILL');
  await expectOnePrimaryAtMost(rig);
}

async function suffer(rig: Rig, { points, status, serving }: Fault) {
  const script = Object.fromEntries(points.map((point) => [point, 'fail']));
  const { stdout } = await expectEnd(rig.football(MIGRATE, script), status);
  expect(stdout).toContain(`FAILURE (status=${status}): `);
  expect(stdout.match(/^SCREENER_CRITICAL=\d/gm)?.at(-1) === 'SCREENER_CRITICAL=1').toBe(status === 199);
  if (serving) await rig.expectServing(serving);
  else await expectOnePrimaryAtMost(rig);
  expect(await rig.subject.exists('source')).toBe(true);
}

async function expectOnePrimaryAtMost({ subject, workload }: Rig) {
  expect(workload.violations).toEqual([]);
  expect((await subject.primaries?.())?.length ?? 0).toBeLessThan(2);
}

async function finish(rig: Rig) {
  await expectEnd(rig.football(MIGRATE), 0);
  await rig.expectServing('target');
  expect(await rig.subject.exists('source')).toBe(false);
}

/** A rollback that got part of the way has changed the source, which a cleanup may then refuse to remove. */
async function finishKeepingSource(rig: Rig) {
  await expectEnd(rig.football(['migrate']), 0);
  await rig.expectServing('target');
}

async function expectNoChange(rig: Rig, words) {
  const before = [rig.journal(), await rig.subject.fingerprint?.()];
  const again = rig.football(words);
  await expectEnd(again, 0);
  expect(again.points).toEqual(['before status target', 'after status target']);
  expect([rig.journal(), await rig.subject.fingerprint?.()]).toEqual(before);
}
