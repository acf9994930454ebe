import { readFileSync } from 'node:fs';
import { addressOf } from '../../../src/engines/ssh/address';
import { SshConnection } from '../../../src/engines/ssh/connection';
import { sshVariables } from '../../../src/engines/ssh/variables';
import { describeWith, exec } from '../../support/commands';
import { startSshd } from '../../support/sshd';
import { until } from '../../support/until';
import { contextFor } from '../directory/rig';

test.each(['-oProxyCommand=x', 'a b', 'a;b', '-l@host', 'user@-x', '$(x)', ''])('%j is no host', (name) => {
  expect(() => addressOf({ name, settings: {} })).toThrow(/Expected a host/);
});

test('ssh_command is split into words, and nothing is expanded', () => {
  const { parse } = sshVariables.ssh_command;
  expect(parse(`ssh  -i '/my keys/id' -o"A b" $HOME`)).toEqual(['ssh', '-i', '/my keys/id', '-oA b', '$HOME']);
  expect(() => parse("ssh 'open")).toThrow(/quotes are closed/);
});

describeWith('ssh', 'sshd')('a connection', () => {
  let sshd;
  const opened = [];
  const connect = ({ name = 'lab', settings = {}, command = sshd.command, ...rest } = {}) => {
    const context = contextFor({ folder: '/', variables: { ssh_command: command }, ...rest });
    opened.push(new SshConnection(context, addressOf({ name, settings })));
    return opened.at(-1);
  };
  beforeEach(async () => {
    sshd = await startSshd();
  });
  afterEach(() => {
    for (const connection of opened.splice(0)) connection.close();
    return sshd.stop();
  });

  test('passes words, input and exit codes as they are, over one login', async () => {
    const host = connect();
    const words = ['', 'a b', "it's", '"', '$(id)', '`id`', '*', '~', 'a\nb', '\\', '-n', 'x=1', 'grün'];
    expect((await host.read(['printf', '%s\\0', ...words])).stdout.split('\0')).toEqual([...words, '']);
    expect((await host.read(['cat'], { input: 'in' })).stdout).toBe('in');
    expect((await host.read(['sh', '-c', 'exit 255'], { accept: 'any' })).status).toBe(254);
    await expect(host.read(['ls', '/no such'])).rejects.toThrow(/^ls '\/no such' on lab failed with exit code 2/);
    await Promise.all(Array.from({ length: 15 }, () => host.read(['sleep', '0.05'])));
    expect(sshd.logins()).toBe(1);
  });

  test('100 jobs that start together stay below the default MaxStartups', async () => {
    const answers = await Promise.all(Array.from({ length: 100 }, (_, job) => connect().read(['echo', `${job}`])));
    expect(answers.map(({ stdout }) => Number(stdout))).toEqual([...Array(100).keys()]);
    expect(sshd.log()).not.toMatch(/MaxStartups|no more sessions/);
    expect(sshd.logins()).toBe(50);
  });

  test('its master is no part of the job, and serves the next one', async () => {
    const first = connect({ env: { SCREENER_ATTEMPT: 'job-1' } });
    const { stderr } = await first.session(([program, ...ssh]) => exec(program, [...ssh, '-O', 'check', 'lab']));
    const pid = /pid=(\d+)/.exec(stderr)[1];
    const [, , , session, terminal] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
    expect([session, terminal]).toEqual([pid, '0']);
    expect(readFileSync(`/proc/${pid}/environ`, 'utf8')).not.toContain('job-1');
    first.close();
    await connect().read(['true']);
    expect(sshd.logins()).toBe(1);
  });

  test('that drops is a passing fault, whatever is accepted, and the next command logs in again', async () => {
    const host = connect();
    let isRunning = false;
    const onOutput = () => {
      isRunning = true;
    };
    const outcome = host.read(['sh', '-c', 'echo; exec sleep 60'], { accept: 'any', onOutput }).catch((error) => error);
    await until(() => isRunning);
    sshd.dropConnections();
    expect(await outcome).toMatchObject({ transient: true, message: expect.stringMatching(/on lab was cut off/) });
    expect((await host.read(['echo', 'again'])).stdout).toBe('again\n');
  });

  test('a closed port may pass, and a refused login does not', async () => {
    const failure = (name) =>
      connect({ name })
        .read(['true'])
        .catch((error) => `${error.transient} ${error.message}`);
    expect(await failure('closed')).toMatch(/^true Cannot reach closed: .*Connection refused/);
    expect(await failure('no-such-user@lab')).toMatch(/^undefined Cannot reach no-such-user@lab: .*Permission denied/);
  });

  test("a site's settings prevail over ssh_command", async () => {
    const settings = { host: 'closed', port: `${sshd.port}`, ssh_config: sshd.config };
    const host = connect({ name: 'site', settings, command: `${sshd.command} -p ${sshd.closedPort}` });
    expect((await host.read(['echo', 'in'])).stdout).toBe('in\n');
  });
});
