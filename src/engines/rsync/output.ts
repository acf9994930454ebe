import { ROOT, type TreePath } from '../directory/stamp';

const NEVER_WOKEN = new Int32Array(new SharedArrayBuffer(4));

/** Hands on rsync's output line by line. Its progress lines end in a carriage return. */
export function byLine(onLine: (line: string) => void): (chunk: Buffer) => void {
  let rest = '';
  return (chunk) => {
    const lines = (rest + chunk.toString('latin1')).split(/[\r\n]/);
    rest = lines.pop() ?? '';
    for (const line of lines) onLine(line);
    // rsync writes a line for each file. A nap lets them gather, which is far cheaper than waking for each.
    if (chunk.length < 1000) Atomics.wait(NEVER_WOKEN, 0, 0, 2);
  };
}

/** The bytes so far, from a line of `--info=progress2`. */
export function bytesDone(line: string): number | undefined {
  const digits = /^ *([\d,.]+) +\d+%/.exec(line)?.[1];
  return digits === undefined ? undefined : Number(digits.replace(/\D/g, ''));
}

/** rsync prints this before it sends an entry. With `-ii` it lists equal ones too, so silence is never equality. */
export const ITEM_FORMAT = '--out-format=%i/%n';

/** The path of an entry that rsync found equal in content and in every attribute. */
export function equalPath(line: string): TreePath | undefined {
  return /^[.h][fdLDS] +\//.test(line) ? itemPath(line) : undefined;
}

export function itemPath(line: string): TreePath | undefined {
  const name = /^[<>ch.][fdLDS][^/]+\/(.+?)\/?$/s.exec(line)?.[1];
  const path = name?.replace(/\\#([0-3][0-7]{2})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 8)));
  return path === undefined || path === ROOT ? path : `./${path}`;
}
