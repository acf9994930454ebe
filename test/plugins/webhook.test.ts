import { certificate, drained, hookServer, untilOutbox } from '../notify/servers';
import { screenerLab } from '../support/screener';

test.concurrent('posts the facts and a text for chat, and comes back with the same key when it is told to', async () => {
  const lab = screenerLab();
  const hook = await hookServer((response) =>
    response.writeHead(hook.posts.length > 1 ? 204 : 429, { 'Retry-After': 1 }).end(),
  );
  const options = [`--webhook_errors=${hook.url}/a,b`, '--webhook_authorization=Bearer t', '--notify_retry_delay=0.1'];
  await lab.ok(...options, '--title=<!channel> & co', 'start', 'j1', 'exit 198');
  const [first, second] = await hook.received(2);
  await drained(lab);
  expect(hook.posts).toHaveLength(2);
  expect(second.at - first.at).toBeGreaterThanOrEqual(1000);
  expect(second).toMatchObject({
    path: '/a,b',
    headers: { authorization: 'Bearer t', 'idempotency-key': first.json.key },
  });
  expect(second.json).toMatchObject({
    version: 1,
    event: 'serious',
    id: 'j1',
    text: expect.stringMatching(/^SCREENER serious &lt;!channel&gt; &amp; co \(j1\)\n/),
    notifications: [{ title: '<!channel> & co', logTail: null, session: { exitCode: 198 } }],
  });
});

test.concurrent('a 404 or a redirect is given up at once, and the URL is shown nowhere', async () => {
  const lab = screenerLab();
  const hook = await hookServer((response, { path }) =>
    response.writeHead(path.includes('moved') ? 302 : 404, { Location: '/elsewhere' }).end(`Cannot POST ${path}`),
  );
  const option = `--webhook_warning=${hook.url}/s3cret ${hook.url}/s3cret/moved`;
  const { stderr } = await lab.ok(option, 'notify', 'j1', 'hello');
  const entries = await untilOutbox(lab, (all) => all.every(({ state }) => state === 'failed'));
  expect(entries.map(({ error }) => error)).toEqual([
    'HTTP 404: Cannot POST /...',
    'HTTP 302: a redirect; give the final URL',
  ]);
  const shown = [await lab.ok(option, 'config'), await lab.ok('outbox'), await lab.run('doctor')];
  expect(
    JSON.stringify([stderr, entries, shown, require('node:fs').readFileSync(`${lab.logdir}/commands.log`, 'utf8')]),
  ).not.toContain('s3cret');
  expect(hook.posts).toHaveLength(2);
});

test.concurrent('https needs a certificate that holds, and the slack format is the text alone', async () => {
  const [lab, hook] = [screenerLab(), await hookServer(undefined, { tls: true })];
  const words = [`--webhook_done=${hook.url}/x`, '--webhook_format=slack', 'notify', '--test', 'done'];
  expect(await lab.run(...words)).toMatchObject({ status: 1, stdout: expect.stringMatching(/self.signed/) });
  await lab.ok(`--webhook_ca=${certificate().path}`, ...words);
  expect(hook.posts.map(({ json }) => json)).toEqual([{ text: expect.stringContaining('SCREENER test') }]);
});
