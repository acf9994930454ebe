import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { status } from '@grpc/grpc-js';
import fc from 'fast-check';
import { adviceFor } from '../../../src/engines/provider/advice';
import { checkCapacity } from '../../../src/engines/provider/quantity';
import { endpointOf, readToken } from '../../../src/engines/provider/settings';
import { scratch } from '../../support/scratch';

const site = (settings) => ({ name: 'west', settings });

function fileWith(content) {
  const path = join(scratch(), 'file');
  writeFileSync(path, content);
  return path;
}

test.each(['500Gi', '1.5Ti', '.5Pi', '2T', '100k', '1e12', '1073741824'])('%s is a capacity', (text) => {
  expect(checkCapacity(text)).toBe(text);
});

test.each(['', '0', '0.0Gi', '-1Gi', '500m', '500GB', '500gi', '500 Gi', '500K', '1,5Ti', '1Gi\n', 'Gi', '1e-3'])(
  '%j is no capacity',
  (text) => expect(() => checkCapacity(text)).toThrow(/must be a Kubernetes quantity/),
);

test('a capacity that is suggested is one that passes', () => {
  const typed = fc.stringMatching(/^[0-9.]{1,5} ?[kKmMgGtT][iI]?[bB]?$/);
  const property = fc.property(typed, (text) => {
    let suggested = text;
    try {
      checkCapacity(text);
    } catch (error) {
      suggested = /Did you mean "(.*)"/.exec(error.message)?.[1] ?? '1Gi';
    }
    expect(checkCapacity(suggested)).toBe(suggested);
  });
  fc.assert(property, { seed: 9, numRuns: 300 });
});

test.each([
  ['no line end', 'a.b='],
  ['CRLF and blank lines', '\r\n a.b= \r\n\r\n'],
  ['a byte-order mark', '\uFEFFa.b=\n'],
  ['UTF-16', Buffer.from('\uFEFFa.b=\r\n', 'utf16le')],
])('a token file with %s gives the token', async (_, content) => {
  expect(await readToken(site({ provider_token_file: fileWith(content) }))).toBe('a.b=');
});

test.each([
  [() => fileWith('\n'), /is empty/],
  [() => fileWith('token: hush\n'), /token alone/],
  [() => fileWith('hush'.repeat(20_000)), /larger than 64 KiB/],
  [() => '/dev/zero', /larger than/],
  [() => scratch(), /cannot be read: illegal operation on a directory/],
  [() => 'hush-pasted-token', /cannot be read: no such file/],
  [() => undefined, /needs provider_token_file/],
])('a bad token file is refused without being quoted (%#)', async (path, message) => {
  const error = await readToken(site({ provider_token_file: path() })).catch((thrown) => thrown);
  expect(error.message).toMatch(message);
  expect(error.message).not.toContain('hush');
});

test.each([
  [{}, /names no provider/],
  [{ provider: 'example.org' }, /must be host:port/],
  [{ provider: 'https://example.org:443' }, /must be host:port/],
  [{ provider: 'example.org:70000' }, /must be host:port/],
  [{ provider: 'example.org:1', provider_tls: 'maybe' }, /must be 0 or 1/],
  [{ provider: 'example.org:1', provider_tls: '0', provider_ca: 'ca.pem' }, /both provider_ca and/],
  [{ provider: 'example.org:1', provider_ca: __filename }, /holds no certificate/],
])('the settings %j are refused', (settings, message) => expect(endpointOf(site(settings))).rejects.toThrow(message));

test('TLS is on unless it is switched off by name', async () => {
  for (const provider_tls of [undefined, '', '1']) {
    expect((await endpointOf(site({ provider: '[::1]:50051', provider_tls }))).transport.kind).toBe('tls');
  }
});

test('every status code of every call comes with something to do', () => {
  for (const method of ['OnBoardConsumer', 'GetStorageConfig', 'UpdateCapacity', 'OffboardConsumer']) {
    for (let code = status.CANCELLED; code <= status.UNAUTHENTICATED; code++) {
      expect(adviceFor(code, method, 'consumer.json')).toMatch(/\b(ask|check|run|repeating)\b/i);
    }
  }
});
