import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith, exec, findTool, footballBin } from '../../support/commands';
import { scratch } from '../../support/scratch';
import { startSshd } from '../../support/sshd';
import { until } from '../../support/until';
import { picture } from '../directory/rig';

describeWith(
  'rsync',
  'sshd',
  'getfattr',
)('football with rsync', () => {
  let sshd;
  let home;
  const at = (name) => join(home, name);
  const bin = scratch();
  /** While the file `exit` is there, a real rsync that has copied ends with that code. */
  const wrapper = `#!/bin/sh
${findTool('rsync')} "$@" || exit
case "$*" in *--ignore-times*) [ ! -e ${bin}/exit ] || exit "$(cat ${bin}/exit)" ;; esac`;
  const migrate = (source, target, variables = {}) =>
    exec(process.execPath, [footballBin, 'migrate', 'web', target, `--source=${source}`], {
      env: {
        ...{ ...process.env, ...sshd.env, PATH: `${bin}:${process.env.PATH}`, poll_interval: '0.05' },
        ...{ football_logdir: at('logs'), screener_logdir: at('logs'), football_confs: at('confs'), ...variables },
      },
    });

  beforeAll(async () => {
    sshd = await startSshd();
    writeFileSync(join(bin, 'rsync'), wrapper, { mode: 0o755 });
  });
  beforeEach(async () => {
    home = scratch();
    rmSync(join(bin, 'exit'), { force: true });
    await exec('sh', ['-c', 'mkdir -p old/web && head -c 1M /dev/urandom > old/web/data'], { cwd: home });
  });
  afterAll(() => sshd.stop());

  test.each([
    [24, 198],
    [23, 1],
  ])("rsync's exit code %i ends with %i", async (code, expected) => {
    writeFileSync(join(bin, 'exit'), `${code}`);
    const stop_cmd = 'touch "$source/last" "$source/../stopped"';
    const { status, stdout } = await migrate(at('old/web'), `new:${at('new')}`, { stop_cmd });
    expect(stdout).toContain(`failed with exit code ${code}`);
    expect(status).toBe(expected);
    expect(existsSync(at('old/stopped'))).toBe(code === 24);
  });

  test('a connection that drops during a pass is made again', async () => {
    const football = migrate(at('old/web'), `new:${at('new')}`, { bwlimit: '700K' });
    await until(async () => (await exec('ls', ['-A', at('new')])).stdout.includes('.data.'));
    sshd.dropConnections();
    const { status, stdout } = await football;
    expect(stdout).toContain('Trying replication again');
    expect(status).toBe(0);
    expect(picture(at('new'))).toBe(picture(at('old/web')));
  });

  test('named sites give each resource a directory', async () => {
    const sites = ['old', 'new'].map((name) => `${name} engine=rsync host=${name} root=${at(name)}`).join(';');
    expect((await migrate('old', 'new', { sites })).status).toBe(0);
    expect(readFileSync(at('new/web/data')).equals(readFileSync(at('old/web/data')))).toBe(true);
  });

  test.each([
    ['an unreachable host', 'closed:', {}, /Cannot reach closed: .*Connection refused/],
    ['hosts that cannot reach each other', 'new:', { ssh_peer_command: 'false' }, /old cannot reach new.*ssh_peer/],
  ])('%s stops it before anything changes', async (_, host, variables, complaint) => {
    const { status, stdout } = await migrate(`old:${at('old/web')}`, host + at('new'), { retries: '1', ...variables });
    expect(stdout).toMatch(complaint);
    expect(status).toBe(1);
    expect(existsSync(at('new'))).toBe(false);
  });
});
