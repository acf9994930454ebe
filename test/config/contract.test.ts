import { exec, footballBin, root } from '../support/commands';
import { screenerLab } from '../support/screener';

const under = (kind) => ['/usr/lib/mars', '/etc/mars', root, '~/.mars', '.'].map((path) => `${path}/${kind}`).join(' ');

test.concurrent('the variables of screener.sh keep their defaults, and the shipped conf files start no bash', async () => {
  const { stdout } = await screenerLab().runWith(
    { env: { screener_logdir: '', PATH: '/nowhere' } },
    'config',
    '--json',
  );
  expect(Object.fromEntries(JSON.parse(stdout).map(({ name, value }) => [name, value]))).toMatchObject({
    screener_confs: under('confs'),
    screener_includes: under('plugins'),
    screener_logdir: '~/screener-logs',
    screener_command_log: '~/screener-logs/commands.log',
    screener_cron_log: '~/screener-logs/cron.log',
    screener_log_purge_period: '30',
    screener_log_purge_archive: '1',
    session_timeout: '10800',
    auto_attach: '0',
    force_attach: '0',
    auto_attach_grace: '10',
    drop_shell: '0',
    dry_run: '0',
    verbose: '0',
    debug: '0',
    sleep: '0',
    less_cmd: 'less -r',
    date_format: '%Y-%m-%d %H:%M',
    csv_remove: '--screener',
    csv_id_fields: 'screen_id|resource',
    csv_cmd_fields: 'command',
    waiting_txt: 'SCREENER_waiting_WAIT',
    delayed_txt: 'SCREENER_delayed_WAIT',
    condition_txt: 'SCREENER_condition_WAIT',
  });
});

test.concurrent('options that only screener.sh needs are accepted, and no option is run as code', async () => {
  const spare = ['screen_cmd', 'use_screenlog', 'tmp_dir', 'tmp_stub', 'screener_break_timeout'];
  const lab = screenerLab();
  lab.write('confs/screener-a.conf', 'date_format="$title"');
  const options = [...spare.map((name) => `--${name}=1`), "--title=$(echo ran) it's"];
  expect(await lab.json(...options, 'config', 'date_format')).toMatchObject([{ value: "$(echo ran) it's" }]);
});

test.concurrent('football reads its own conf files, and in a job none of them hands it to screener again', async () => {
  const lab = screenerLab();
  lab.write('confs/football-a.conf', 'screener=1\nretries=9');
  lab.write('confs/screener-a.conf', 'exit 1');
  const options = { cwd: lab.home, env: { ...lab.env, use_screener: '1', screener: '0' } };
  const { stdout } = await exec(process.execPath, [footballBin, 'config', '--json', 'retries', 'screener'], options);
  expect(
    JSON.parse(stdout)
      .map(({ name, value }) => `${name}=${value}`)
      .sort(),
  ).toEqual(['retries=9', 'screener=0']);
});
