import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { status } from '@grpc/grpc-js';
import { describeWith, exec, footballBin } from '../../support/commands';
import { CONNECTION, startProvider, TOKEN } from '../../support/provider';
import { scratch } from '../../support/scratch';
import { until } from '../../support/until';

/** A site `west` that names a fresh provider, and football with it. */
async function world({ tls = true, token = `${TOKEN}\n` } = {}) {
  const provider = await startProvider({ tls });
  const home = scratch();
  const folder = join(home, 'football-logs/providers/west');
  const settings = {
    provider: provider.address,
    provider_token_file: join(home, 'token'),
    provider_capacity: '500Gi',
    ...(tls ? { provider_ca: provider.ca } : { provider_tls: '0' }),
  };
  writeFileSync(settings.provider_token_file, token);
  const printed = [];
  function start(line, changed = {}) {
    const words = Object.entries({ ...settings, ...changed }).flatMap(([key, value]) =>
      value ? `${key}=${value}` : [],
    );
    const env = { PATH: process.env.PATH, HOME: home, poll_interval: '0.1', sites: `west ${words.join(' ')}` };
    const run = exec(footballBin, ['provider', ...line.split(' ')], { env, cwd: home });
    run.then(({ stdout, stderr }) => printed.push(stdout, stderr));
    return run;
  }
  return { provider, home, folder, settings, printed, football: start };
}

const capacities = (provider) => [...provider.consumers.values()].map(({ capacity }) => capacity);
const refusal = (code, text) => ({ status: code, stderr: expect.stringMatching(text) });

describeWith('openssl')('football provider', () => {
  test.concurrent('onboards, resizes and offboards over TLS, and keeps every secret out of the logs', async () => {
    const { provider, home, folder, printed, football } = await world();
    expect(await football('onboard west --verbose')).toMatchObject({ status: 0 });
    const [id] = provider.consumers.keys();
    expect(JSON.parse(readFileSync(join(folder, 'connection.json'), 'utf8'))).toEqual(CONNECTION);
    const modes = ['.', 'connection.json', 'consumer.json'].map((name) => statSync(join(folder, name)).mode & 0o777);
    expect(modes).toEqual([0o700, 0o600, 0o600]);

    expect(await football('resize west 1.5Ti')).toMatchObject({ status: 0 });
    expect(capacities(provider)).toEqual(['1.5Ti']);
    expect(await football('config west')).toMatchObject(refusal(0, join(folder, 'connection.json')));
    const files = readdirSync(join(home, 'football-logs'), { recursive: true, withFileTypes: true });
    for (const file of files.filter((each) => each.isFile())) {
      expect(readFileSync(join(file.parentPath, file.name), 'utf8')).not.toContain(TOKEN);
    }

    expect(await football('offboard west')).toMatchObject({ status: 0 });
    expect([provider.consumers.size, existsSync(folder)]).toEqual([0, false]);
    expect(await football('offboard west')).toMatchObject(refusal(0, /nothing was done/));
    for (const secret of [TOKEN, id, CONNECTION.user.key, 'Warning']) expect(printed.join()).not.toContain(secret);
  });

  test.concurrent('onboarding twice gives one consumer: at once, and later with a fresh token', async () => {
    const { provider, settings, football } = await world();
    const results = await Promise.all([football('onboard west'), football('onboard west')]);
    expect(results.map((each) => each.status)).toEqual([0, 0]);
    provider.tokens = ['fresh'];
    writeFileSync(settings.provider_token_file, 'fresh');
    expect(await football('onboard west 2Ti')).toMatchObject(refusal(0, /already, with 500Gi.*resize/));
    expect(capacities(provider)).toEqual(['500Gi']);
  });

  test.concurrent('an expired token is refused once, with advice, and masked in what the server says', async () => {
    const { provider, folder, football } = await world();
    provider.tokens = [];
    const result = await football('onboard west');
    expect(result).toMatchObject(refusal(1, /INVALID_ARGUMENT \(refused \*\*\*\).*has expired.*new token/));
    expect([provider.calls, existsSync(folder)]).toEqual([['OnBoardConsumer'], false]);
  });

  test.concurrent('asks again while UNAVAILABLE, up to provider_wait, and loses no consumer by giving up', async () => {
    const { provider, folder, football } = await world();
    provider.faults.GetStorageConfig = Array(1000).fill(status.UNAVAILABLE);
    const late = await football('onboard west --provider_wait=0.3');
    expect(late.stderr).toMatch(/Gave up.*UNAVAILABLE.*repeat the command later/);
    expect([late.status > 0, readdirSync(folder)]).toEqual([true, ['consumer.json']]);

    provider.faults.GetStorageConfig.length = 2;
    provider.calls.length = 0;
    expect(await football('resize west 1Ti')).toMatchObject({ status: 0 });
    expect(provider.calls).toEqual([...Array(3).fill('GetStorageConfig'), 'UpdateCapacity']);
  });

  test.concurrent('INTERNAL is not repeated, and a failed offboarding keeps the record', async () => {
    const { provider, folder, football } = await world();
    await football('onboard west');
    provider.faults.OffboardConsumer = [status.INTERNAL];
    expect(await football('offboard west')).toMatchObject(refusal(1, /INTERNAL.*fault is at the provider/));
    expect([provider.consumers.size, existsSync(join(folder, 'consumer.json'))]).toEqual([1, true]);
    expect(await football('offboard west', { provider: '127.0.0.1:1' })).toMatchObject(refusal(1, /is a consumer of/));
  });

  test.concurrent('a call that gets no answer ends at its deadline, or at Ctrl-C', async () => {
    const { provider, football } = await world();
    provider.faults.OnBoardConsumer = ['silence', 'silence'];
    const waiting = football('onboard west --provider_timeout=600');
    await until(() => provider.calls.length);
    waiting.child.kill('SIGINT');
    expect(await waiting).toMatchObject({ status: 190 });
    expect(await football('onboard west --provider_timeout=0.5')).toMatchObject(refusal(1, /DEADLINE_EXCEEDED.*safe/));
  });

  test.concurrent('sends nothing to a server whose certificate it cannot trust, or that has none', async () => {
    const { provider, football } = await world();
    expect(await football('onboard west', { provider_ca: '' })).toMatchObject(refusal(1, /not trusted.*provider_ca/));
    const misnamed = await football('onboard west', { provider_server_name: 'other.example.org' });
    expect(misnamed).toMatchObject(refusal(1, /not trusted/));
    expect(provider.calls).toEqual([]);
    expect(await football('onboard west', { provider_server_name: 'provider.example.org' })).toMatchObject({
      status: 0,
    });

    const plain = await world({ tls: false });
    expect(await plain.football('onboard west', { provider_tls: '' })).toMatchObject(refusal(1, /does not speak TLS/));
    expect(plain.provider.calls).toEqual([]);
    expect(await plain.football('onboard west')).toMatchObject(refusal(0, /not encrypted/));
  });

  test.concurrent('refuses bad input, and does a dry run, without a call', async () => {
    const { provider, folder, football } = await world();
    for (const [line, changed, code, text] of [
      ['onboard west 500GB', {}, 191, /quantity.*Did you mean "500Gi"/],
      ['onboard wets', {}, 191, /no site "wets"/],
      ['onbord west', {}, 191, /Did you mean "onboard"/],
      ['resize west', {}, 191, /Usage: football provider resize <site> <capacity>/],
      ['config west', {}, 1, /not onboarded/],
      ['onboard west --dry-run', {}, 0, /onboard west at .* with 500Gi/],
    ]) {
      expect(await football(line, changed)).toMatchObject(refusal(code, text));
    }
    expect([provider.calls, existsSync(folder)]).toEqual([[], false]);
  });
});
