import { X509Certificate } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { asFlag, asPath } from '../../config/variable';
import { decodeText } from '../../system/decode';
import { errorCode, errorMessage, UsageError } from '../../system/errors';
import type { Site } from '../context';

export interface Endpoint {
  address: string;
  transport: { kind: 'plain' } | { kind: 'tls'; authority: Buffer | null; serverName: string | undefined };
}

const LARGEST_TOKEN_FILE = 64 * 1024;
const LARGEST_CA_FILE = 1024 * 1024;

export async function endpointOf(site: Site): Promise<Endpoint> {
  const { provider: address, provider_ca: ca, provider_server_name: serverName } = site.settings;
  if (!address) throw new UsageError(`Site ${site.name} names no provider. Give it provider=<host:port> in "sites".`);
  const port = Number(/^(?:\w[\w.-]*|\[[\da-f:.]+\]):(\d{1,5})$/i.exec(address)?.[1]);
  if (!(port > 0 && port < 65536)) {
    throw new UsageError(`provider of site ${site.name} must be host:port, but is ${JSON.stringify(address)}.`);
  }
  if (usesTls(site)) {
    return { address, transport: { kind: 'tls', authority: ca ? await readAuthority(ca) : null, serverName } };
  }
  if (ca) throw new UsageError(`Site ${site.name} has both provider_ca and provider_tls=0. Remove one of them.`);
  return { address, transport: { kind: 'plain' } };
}

/** No message here quotes the file's content, or the setting: a token may have been pasted in place of its path. */
export async function readToken(site: Site): Promise<string> {
  const path = site.settings['provider_token_file'];
  if (!path) throw new UsageError(`Site ${site.name} needs provider_token_file=<path> in "sites" to be onboarded.`);
  const subject = `provider_token_file of site ${site.name}`;
  const token = (await readText(path, subject, LARGEST_TOKEN_FILE)).trim();
  if (token === '') throw new UsageError(`${subject} is empty.`);
  if (!/^[!-~]+$/.test(token)) throw new UsageError(`${subject} must hold the token alone, as one word of ASCII.`);
  return token;
}

function usesTls(site: Site): boolean {
  const text = site.settings['provider_tls'] || '1';
  try {
    return asFlag(text);
  } catch {
    throw new UsageError(`provider_tls of site ${site.name} must be 0 or 1, but is ${JSON.stringify(text)}.`);
  }
}

async function readAuthority(path: string): Promise<Buffer> {
  const pem = await readText(path, `provider_ca ${path}`, LARGEST_CA_FILE);
  try {
    new X509Certificate(pem);
  } catch {
    throw new UsageError(`provider_ca ${path} holds no certificate in PEM format.`);
  }
  return Buffer.from(pem);
}

async function readText(path: string, subject: string, limit: number): Promise<string> {
  const bytes = await buffer(createReadStream(asPath(path), { end: limit })).catch((error: unknown) => {
    const reason = /^\w+: ([^,]*)/.exec(errorMessage(error))?.[1] ?? errorCode(error);
    throw new UsageError(`${subject} cannot be read: ${reason}.`);
  });
  if (bytes.length > limit) throw new UsageError(`${subject} is larger than ${limit / 1024} KiB.`);
  return (await decodeText(bytes, subject)).text;
}
