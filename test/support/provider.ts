import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Server, ServerCredentials, status } from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { scratch } from './scratch';

export const TOKEN = 'ticket.Zm9yLXRlc3RzLW9ubHk=';
export const CONNECTION = {
  monitors: ['mon-a.example.org:3300', 'mon-b.example.org:3300'],
  user: { name: 'client.consumer', key: 'key-for-tests-only' },
  replicas: 0,
  encrypted: false,
  prefix: '',
  quota: null,
};

const service = loadSync(join(__dirname, 'provider.proto'))['provider.OCSProvider'];
const servers = [];
let certificate;

/** A storage provider on loopback. Its errors quote the request, as a careless server's would. */
export async function startProvider({ tls = true, port = 0 } = {}) {
  certificate ??= makeCertificate();
  const provider = {
    ca: certificate.path,
    tokens: [TOKEN],
    /** By id. */
    consumers: new Map(),
    calls: [],
    /** By method, what its next calls get instead of an answer: a status code, or `silence`. */
    faults: {},
  };
  const withConsumer = (act) => (request) =>
    provider.consumers.has(request.id) ? act(provider.consumers.get(request.id), request) : status.INVALID_ARGUMENT;
  const methods = {
    OnBoardConsumer({ token, capacity }) {
      if (!provider.tokens.includes(token)) return status.INVALID_ARGUMENT;
      const known = [...provider.consumers.values()].find((each) => each.token === token);
      const consumer = known ?? { id: randomUUID(), token, capacity };
      provider.consumers.set(consumer.id, consumer);
      return { id: consumer.id };
    },
    GetStorageConfig: withConsumer(() => ({ data: toValue(CONNECTION).structValue })),
    UpdateCapacity: withConsumer((consumer, { capacity }) => Object.assign(consumer, { capacity }) && {}),
    OffboardConsumer: withConsumer(({ id }) => provider.consumers.delete(id) && {}),
  };
  const handlers = Object.entries(methods).map(([name, method]) => [
    name,
    ({ request }, reply) => {
      provider.calls.push(name);
      const answer = provider.faults[name]?.shift() ?? method(request);
      if (typeof answer === 'number') reply({ code: answer, details: `refused ${request.token ?? request.id}` });
      else if (answer !== 'silence') reply(null, answer);
    },
  ]);

  const server = new Server();
  servers.push(server);
  server.addService(service, Object.fromEntries(handlers));
  const credentials = tls ? ServerCredentials.createSsl(null, [certificate.pair]) : ServerCredentials.createInsecure();
  const bound = await new Promise((resolve, reject) => {
    server.bindAsync(`127.0.0.1:${port}`, credentials, (error, bound) => (error ? reject(error) : resolve(bound)));
  });
  return Object.assign(provider, { port: bound, address: `127.0.0.1:${bound}`, stop: () => server.forceShutdown() });
}

afterAll(() => {
  for (const server of servers) server.forceShutdown();
});

function makeCertificate() {
  const folder = scratch();
  const [key, path] = ['key.pem', 'certificate.pem'].map((name) => join(folder, name));
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=provider';
  const names = 'subjectAltName=IP:127.0.0.1,DNS:provider.example.org';
  execFileSync('openssl', [...request.split(' '), '-addext', names, '-keyout', key, '-out', path], { stdio: 'pipe' });
  return { path, pair: { private_key: readFileSync(key), cert_chain: readFileSync(path) } };
}

function toValue(value) {
  if (value === null) return { nullValue: 0 };
  if (Array.isArray(value)) return { listValue: { values: value.map(toValue) } };
  if (typeof value !== 'object') return { [`${typeof value === 'boolean' ? 'bool' : typeof value}Value`]: value };
  const fields = Object.entries(value).map(([key, each]) => [key, toValue(each)]);
  return { structValue: { fields: Object.fromEntries(fields) } };
}
