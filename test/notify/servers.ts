import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { SMTPServer } from 'smtp-server';
import { beforeRemoval, scratch } from '../support/scratch';
import { until } from '../support/until';

let made;

/** A certificate for 127.0.0.1 that is its own authority. */
export function certificate() {
  if (made) return made;
  const folder = scratch();
  const words =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test -keyout key -out cert';
  execFileSync('openssl', [...words.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1'], {
    cwd: folder,
    stdio: 'ignore',
  });
  const path = join(folder, 'cert');
  made = { path, tls: { key: readFileSync(join(folder, 'key')), cert: readFileSync(path) } };
  return made;
}

function parseMail(raw) {
  const at = raw.indexOf('\r\n\r\n');
  const lines = raw
    .slice(0, at)
    .replace(/\r\n[ \t]+/g, ' ')
    .split('\r\n');
  const headers = Object.fromEntries(
    lines.map((line) => [line.split(':')[0].toLowerCase(), line.replace(/^.*?: /, '')]),
  );
  const text = raw.slice(at + 4);
  const unquote = () =>
    text.replace(/=\r\n/g, '').replace(/=([0-9A-F]{2})/g, (_, hex) => String.fromCharCode(`0x${hex}`));
  const decoders = {
    base64: () => Buffer.from(text, 'base64'),
    'quoted-printable': () => Buffer.from(unquote(), 'latin1'),
  };
  const body = String(decoders[headers['content-transfer-encoding']]?.() ?? text).replaceAll('\r\n', '\n');
  return { headers, subject: headers.subject, body };
}

/** A real SMTP server. `refuse` maps addresses to reply codes; `stop` and `start` keep its port. */
export async function mailServer(options = {}) {
  let smtp;
  const server = {
    port: 0,
    mails: [],
    refuse: {},
    to: (address) => server.mails.filter(({ to }) => to.includes(address)),
    received: (count) => until(() => server.mails.length >= count && server.mails, `${count} mails`),
    options: () => ['--smtp_host=127.0.0.1', `--smtp_port=${server.port}`, '--notify_retry_delay=0.2'],
    stop: () => new Promise((resolve) => smtp.close(resolve)),
    start: async () => {
      smtp = new SMTPServer({
        authOptional: true,
        disableReverseLookup: true,
        closeTimeout: 50,
        ...certificate().tls,
        onRcptTo: ({ address }, _, done) => {
          const responseCode = server.refuse[address];
          done(responseCode && Object.assign(new Error('not for this mailbox'), { responseCode }));
        },
        onData: async (stream, { envelope, secure, user }, done) => {
          const raw = Buffer.concat(await stream.toArray()).toString();
          server.mails.push({ ...parseMail(raw), to: envelope.rcptTo.map(({ address }) => address), secure, user });
          done();
        },
        ...options,
      });
      smtp.on('error', () => {});
      await new Promise((resolve) => smtp.listen(server.port, '127.0.0.1', resolve));
      server.port = smtp.server.address().port;
    },
  };
  await server.start();
  beforeRemoval(server.stop);
  return server;
}

/** An HTTP server that records posts. `answer(response, post)` replaces the plain 200. */
export async function hookServer(answer = (response) => response.end('ok'), { tls = false } = {}) {
  const posts = [];
  const handle = async (request, response) => {
    const json = JSON.parse(Buffer.concat(await request.toArray()).toString());
    posts.push({ path: request.url, headers: request.headers, json, at: Date.now() });
    answer(response, posts.at(-1));
  };
  const http = tls ? createTlsServer(certificate().tls, handle) : createServer(handle);
  await new Promise((resolve) => http.listen(0, '127.0.0.1', resolve));
  beforeRemoval(() => http.close().closeAllConnections());
  return {
    posts,
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${http.address().port}`,
    received: (count) => until(() => posts.length >= count && posts, `${count} posts`),
  };
}

export function untilOutbox(lab, wanted, ...flags) {
  let entries;
  const probe = async () => {
    entries = await lab.json('outbox', ...flags);
    return wanted(entries) && entries;
  };
  return until(probe, () => `the outbox to meet ${wanted}; it is ${JSON.stringify(entries)}`);
}

export function drained(lab) {
  return untilOutbox(lab, (entries) => entries.length === 0);
}

export function linesOf(path, count) {
  const read = () => readFileSync(path, 'utf8').split('\n').slice(0, -1);
  return until(() => read().length >= count && read(), `${count} lines in ${path}`);
}
