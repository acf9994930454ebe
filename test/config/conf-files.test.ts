import { chmodSync, chownSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { sample, sampleBin } from '../cli/program/sample';
import { describeWith, exec } from '../support/commands';

const append = (word) => `title="$title ${word}"\n`;

test('reads the passes in order, each over the conf folders and then the plugin folders', async () => {
  const { call, folder } = sample({
    'plugins/sample-a.reconf': append('8'),
    'confs/sample-a.postconf': append('7'),
    'plugins/sample-a.conf': append('6'),
    'confs/sample-b.conf': append('5'),
    'confs/sample-a.conf': append('4'),
    'home/.mars/confs/sample-z.conf': append('3'),
    'plugins/sample-a.preconf': append('2'),
    'confs/sample-a.preconf': append('1'),
    'confs/other-a.conf': append('other program'),
    'confs/sample-a.conf.bak': append('backup'),
  });
  const { values, origins } = await call(['print']);
  expect(values.title).toBe(' 1 2 3 4 5 6 7 8');
  expect(origins.title).toBe(join(folder, 'plugins/sample-a.reconf'));
});

test('an earlier pass may change the folders, and shares its functions', async () => {
  const { call } = sample({
    'confs/sample-a.preconf': 'set -eu\nsample_confs="$sample_confs ./more"\nshout() { echo "$1!"; }',
    'more/sample-a.conf': "title=$(shout $'two\\nlines')",
  });
  expect((await call(['print'])).values.title).toBe('two\nlines!');
});

test('an option outranks a conf file, which outranks the environment unless it yields', async () => {
  const { call, folder } = sample({
    'confs/sample-a.conf': 'title=conf\nsession_timeout="${session_timeout:-5}"\npassword=conf\ncron_log="$logdir/c"',
  });
  const env = { title: 'env', session_timeout: '7', password: 'env', plugin_colour: 'blue' };
  const { values, origins } = await call(['--password=option', '--logdir=/x', 'print'], env);
  expect(values).toMatchObject({ title: 'conf', session_timeout: 7, password: 'option', plugin_colour: 'blue' });
  expect(values.cron_log).toBe('/x/c');
  expect(origins).toMatchObject({
    title: join(folder, 'confs/sample-a.conf'),
    session_timeout: 'environment',
    password: 'option',
    debug: 'default',
  });
});

test('a job keeps the logdir of its session, whatever a conf file says', async () => {
  const { call } = sample({ 'confs/sample-a.conf': 'export screener_logdir=/conf' });
  const env = { logdir: '/job', screener_logdir: '/job' };
  expect((await call(['print'], env)).values.screener_logdir).toBe('/conf');
  expect((await call(['print'], { ...env, use_screener: '1' })).values.cron_log).toBe('/job/cron.log');
});

test('an explicit variable cannot come from the environment through a conf file', async () => {
  const { call } = sample({ 'confs/sample-a.conf': 'force="${force:-0}"' });
  expect((await call(['print'], { force: '1' })).values.force).toBe(false);
});

test('passes on what a conf file exports, offers its names to the late variables, and keeps stdout clean', async () => {
  const { run } = sample({
    'confs/sample-a.conf': 'export SAMPLE_EXPORT=yes\nsite_a=(one two)\necho hello\nread x || :',
  });
  const { stdout, stderr } = await run(['print']);
  expect(JSON.parse(stdout)).toMatchObject({ exported: 'yes', values: { site_a: 'one two' } });
  expect(stderr).toBe('sample: hello\n');
});

test('reads files as Windows saves them', async () => {
  const { call } = sample({
    'confs/sample-a.conf': '\uFEFFsession_timeout=5\r\n\r\n',
    'confs/sample-b.conf': Buffer.from('\uFEFFtitle="grüß"\r\n', 'utf16le'),
    'confs/sample-c.conf': Buffer.from('password="süß"\n', 'latin1'),
  });
  expect((await call(['print'])).values).toMatchObject({ session_timeout: 5, title: 'grüß', password: 'süß' });
});

test('starts no bash for files that hold only comments', async () => {
  const { call } = sample({ 'confs/sample-a.conf': '# title=x\n\n  # more\n' });
  expect((await call(['print'], { PATH: '/nowhere' })).values.title).toBe('');
});

test('finds the conf files beside a symlink that replaces a script', async () => {
  const { folder, place } = sample({ 'old/confs/sample-a.conf': 'title=$script_dir' });
  symlinkSync(sampleBin, join(folder, 'old/sample.sh'));
  const { stdout } = await exec(join(folder, 'old/sample.sh'), ['print'], place());
  expect(JSON.parse(stdout).values.title).toBe(join(folder, 'old'));
});

test.each([
  ['title="open\r\n', /^sample: Cannot use \S+sample-a.conf: \S+sample-a.conf: line 1: unexpected EOF.*\n$/],
  ['exit 0', /^sample: \S+sample-a.conf ended the shell that reads it \(exit 0\).\n$/],
  ['session_timeout=3h', /^sample: session_timeout must be a whole number, but is "3h" in \S+sample-a.conf.\n$/],
])('refuses %j in one line that names the file', async (content, message) => {
  const result = await sample({ 'confs/sample-a.conf': content }).run(['print']);
  expect(result).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test.each([
  ['confs/sample-a.conf', 0o646, 'it can be written by every user'],
  ['confs', 0o757, 'confs can be written by every user'],
])('refuses a conf file when others can write %s, without running it', async (path, mode, reason) => {
  const { run, folder } = sample({ 'confs/sample-a.conf': 'echo ran' });
  chmodSync(join(folder, path), mode);
  const { status, stderr } = await run(['print']);
  expect(status).toBe(2);
  expect(stderr).toMatch(new RegExp(`^sample: Refusing ${folder}/confs/sample-a.conf, .*${reason}.*\n$`));
});

describeWith('root')('as root', () => {
  test.each([
    [4711, 0, 0o644, 'belongs to another user'],
    [0, 4711, 0o664, 'other users of its group'],
  ])('refuses a file of %d:%d', async (uid, gid, mode, reason) => {
    const { run, folder } = sample({ 'confs/sample-a.conf': 'title=x' });
    chownSync(join(folder, 'confs/sample-a.conf'), uid, gid);
    chmodSync(join(folder, 'confs/sample-a.conf'), mode);
    expect(await run(['print'])).toMatchObject({ status: 2, stderr: expect.stringContaining(reason) });
  });
});
