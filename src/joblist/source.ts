import { createReadStream, statSync } from 'node:fs';
import { type Decoded, decodeText } from '../system/decode';
import { errorCode, UsageError } from '../system/errors';
import { MAX_BYTES } from './limits';

const WORKBOOK = 'is a workbook. Save its sheet as CSV, and give that file';
const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^(PK\x03\x04|\xd0\xcf\x11\xe0)/, WORKBOOK],
  [/^(\xef\xbb\xbf)?<(\?xml|html|!doctype)/i, 'is XML or HTML. Save its table as CSV, and give that file'],
  [/^\x1f\x8b/, 'is compressed. Unpack it first, or pipe it in and give "-" as the file'],
];

const READ_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'you may not read it',
};

/** The text of a job list; `-` is stdin. */
export async function readListText(path: string, name: string, encoding: string): Promise<Decoded> {
  const bytes = await readBytes(path, name).catch((error: unknown) => {
    const problem = READ_PROBLEMS[errorCode(error) ?? ''];
    throw problem ? new UsageError(`Cannot read ${name}: ${problem}.`) : error;
  });
  const problem = SIGNATURES.find(([signature]) => signature.test(bytes.toString('latin1', 0, 16)))?.[1];
  if (problem) throw new UsageError(`${name} ${problem}.`);
  return decodeText(bytes, name, encoding);
}

async function readBytes(path: string, name: string): Promise<Buffer> {
  const tooLarge = new UsageError(`${name} is larger than 64 MiB, the limit for a job list.`);
  if (path !== '-' && statSync(path).size > MAX_BYTES) throw tooLarge;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of path === '-' ? process.stdin : createReadStream(path, { highWaterMark: 1 << 20 })) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > MAX_BYTES) throw tooLarge;
  }
  return Buffer.concat(chunks);
}
