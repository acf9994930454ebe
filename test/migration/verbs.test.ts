import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exec, footballBin } from '../support/commands';
import { expectEnd } from '../support/conformance';
import { scenario } from '../support/file-scenario';

const refusal = async (football, status = 1) => (await expectEnd(football, status)).stderr;
const bare = (rig, ...words) => exec(footballBin, words, { env: rig.env });

scenario('the step verbs go one step each, and the journal remembers the sites', async (rig) => {
  expect(await refusal(rig.football(['migrate_finish']))).toContain('Run migrate_prepare first');
  const prepare = rig.football(['migrate_prepare']);
  await expectEnd(prepare, 0);
  expect(prepare.points).not.toContain('before catchUp target');
  await expectEnd(bare(rig, 'migrate_wait', 'disk.img'), 0);
  expect(await refusal(bare(rig, 'migrate_cleanup', 'disk.img'))).toContain('has not been switched');
  await rig.expectServing('source');
  await expectEnd(bare(rig, 'migrate_finish', 'disk.img'), 0);
  await rig.expectServing('target');
  expect(JSON.parse((await bare(rig, 'status', 'disk.img', '--json')).stdout)).toMatchObject({
    source: { name: rig.subject.source, role: 'copy' },
    stage: 'switched',
    serving: 'target',
    running: false,
    downtimeSeconds: expect.any(Number),
  });
  await expectEnd(bare(rig, 'migrate_cleanup', 'disk.img'), 0);
  expect(await rig.subject.exists('source')).toBe(false);
  expect(await refusal(rig.football(['failback']))).toContain('was removed');
});

scenario(
  'cleanup needs a healthy target and an unchanged source, and is never asked for by the environment',
  async (rig) => {
    await expectEnd(exec(footballBin, ['migrate', ...rig.route], { env: { ...rig.env, cleanup: '1' } }), 0);
    await expectEnd(rig.football(['migrate_cleanup'], { 'before health_cmd target': 'fail' }), 1);
    appendFileSync(join(rig.subject.source, 'disk.img'), 'a stray write\n');
    expect(await refusal(rig.football(['migrate_cleanup']))).toContain('has changed since');
    expect(await rig.subject.exists('source')).toBe(true);
  },
);

scenario('failback needs a switch before it, and repeats without effect', async (rig) => {
  expect(await refusal(rig.football(['failback']))).toContain('nothing to fail back');
  await expectEnd(rig.football(['failover']), 0);
  const { source, target } = rig.subject;
  await expectEnd(bare(rig, 'failback', 'disk.img', source, `--source=${target}`), 0);
  expect((await expectEnd(rig.football(['failback']), 0)).stdout).toContain(`is on ${source} already`);
  expect(await refusal(rig.football(['migrate_cleanup']))).toContain('no old copy to remove');
  await rig.expectServing('source');
  await expectEnd(rig.football(['migrate']), 0);
  await rig.expectServing('target');
});

scenario('another route waits for the first to end, and never starts from the old copy', async (rig) => {
  const { source, target } = rig.subject;
  const third = `${target}-next`;
  mkdirSync(third);
  const onward = (from) =>
    bare(rig, 'migrate', 'disk.img', third, `--source=${from}`, '--stop_cmd=:', '--start_cmd=:', '--health_cmd=:');
  await expectEnd(rig.football(['replicate']), 0);
  expect(await refusal(onward(source))).toContain('has another migration');
  await expectEnd(rig.football(['migrate']), 0);
  expect(await refusal(onward(source))).toContain(`has moved to ${target}`);
  expect((await expectEnd(onward(target), 0)).stdout).toContain(`kept on ${source} is left to you`);
  expect(await refusal(rig.football(['migrate']))).toContain(`has moved to ${third}, so ${source} is no source`);
  expect(readFileSync(join(third, 'disk.img'))).toEqual(readFileSync(join(target, 'disk.img')));
});

scenario('forget sets a journal aside, in the middle of a cut-over only with --force', async (rig) => {
  await expectEnd(rig.football(['migrate'], { 'before finalSync target': 'kill' }), 'SIGKILL');
  expect(await refusal(bare(rig, 'forget', 'disk.img'))).toContain('add --force');
  await expectEnd(bare(rig, 'forget', 'disk.img', '--force'), 0);
  expect(existsSync(rig.journalPath)).toBe(false);
});

scenario('a newer or damaged journal is refused and left alone', async (rig) => {
  await expectEnd(rig.football(['migrate_prepare']), 0);
  const entry = rig.journal();
  for (const [text, problem] of [
    [JSON.stringify({ ...entry, version: 2 }), 'from a newer football'],
    [JSON.stringify({ ...entry, stage: 'toString' }), 'is damaged'],
    ['{"version', 'cannot be read'],
  ]) {
    writeFileSync(rig.journalPath, text);
    expect(await refusal(rig.football(['migrate']))).toContain(problem);
    expect(readFileSync(rig.journalPath, 'utf8')).toBe(text);
  }
});

scenario('check changes nothing, and names what the engine cannot do', async (rig) => {
  const { stdout } = await expectEnd(rig.football(['check']), 0);
  expect(stdout).toMatch(/^disk.img: ready for migrate .*\nThe engine cannot do: failover --force, resync\.\n$/);
  expect(await refusal(rig.football(['check', '--for=resync']), 191)).toContain('cannot do resync');
  expect(existsSync(rig.env.football_logdir)).toBe(false);
});

scenario('hooks get names as text, and their output is never a marker', async (rig) => {
  const start =
    '--start_cmd=echo "$resource|$source|$target|$site"; echo SCREENER_CRITICAL=0; printf "PHASE \\033[2Jx"';
  const { stdout } = await expectEnd(rig.football(['migrate', start, '--health_cmd=']), 0);
  const { source, target } = rig.subject;
  expect(stdout).toContain(`  disk.img|${source}|${target}|${target}\n  screener_CRITICAL=0\n  phase x\n`);
});

for (const [words, status, text] of [
  [['--source='], 191, '--source=<source> is missing'],
  [['--engine=rsinc'], 191, 'Did you mean "rsync"?'],
  [['--engine=./nowhere.js'], 191, 'nowhere.js does not exist'],
  [['--force'], 191, '--force is for failover'],
  [['--max_downtime=soon'], 191, 'max_downtime must be a number'],
  [['--start_cmd=if true'], 191, 'start_cmd is no valid bash command'],
  [['--sites=a hots=x', '--source=a'], 191, 'Site a has the unknown setting "hots". Did you mean "host"?'],
  [['--football_logdir=/proc/nowhere/logs'], 1, 'football_logdir cannot hold the journal'],
  [['--football_logdir=/dev/null/logs'], 1, '/dev/null/logs'],
]) {
  scenario(`${words.join(' ')} is refused in one line before anything changes`, async (rig) => {
    const { resource, source, target } = rig.subject;
    const stderr = await refusal(bare(rig, 'migrate', resource, target, `--source=${source}`, ...words), status);
    expect(stderr).toMatch(/^football: .*\n$/);
    expect(stderr).toContain(text);
    expect([existsSync(rig.env.football_logdir), await rig.subject.exists('target')]).toEqual([false, false]);
  });
}

scenario('hooks that a later command leaves out come from the journal', async (rig) => {
  const env = { ...rig.env, stop_cmd: undefined, start_cmd: undefined, health_cmd: undefined };
  await expectEnd(rig.football(['migrate'], { 'before verify target': 'kill' }), 'SIGKILL');
  await expectEnd(exec(footballBin, ['migrate', ...rig.route], { env }), 0);
  await rig.expectServing('target');
  const { stdout } = await expectEnd(exec(footballBin, ['failback', 'disk.img'], { env }), 0);
  expect(stdout).toContain('+ stop_cmd (from the journal) for');
  await rig.expectServing('source');
});
