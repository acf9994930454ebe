/** Leaves room for `.condition.count` within a file name's 255 bytes. */
const MAX_ID_BYTES = 200;

/** Why a text cannot name a session, as the end of a sentence that starts with the id; `undefined` when it can. */
export function idProblem(id: string): string | undefined {
  if (id === '') return 'is empty';
  if (id.includes('/')) return 'holds a "/", so its log would leave the logdir';
  if (/[\x00-\x1f\x7f-\x9f]/.test(id)) return 'holds a control character';
  if (id.startsWith('.')) return 'starts with ".", which would hide its log';
  if (id.startsWith('-')) return 'starts with "-", so it would be read as an option';
  if (Buffer.byteLength(id) > MAX_ID_BYTES) return `is longer than ${MAX_ID_BYTES} bytes`;
  return undefined;
}

/**
 * The session id of a resource: `pool/image` gives `pool%2Fimage`. No two resources share one.
 * A name with a `.` or `..` part comes back as it is, for `idProblem` to refuse.
 */
export function idForResource(resource: string): string {
  if (resource.split('/').some((part) => part === '.' || part === '..')) return resource;
  return resource.replace(/%(?=2F|25)/g, '%25').replaceAll('/', '%2F');
}
