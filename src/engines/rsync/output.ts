import { ROOT, type TreePath } from '../directory/stamp';

/** Hands on rsync's output line by line. Its progress lines end in a carriage return. */
export function byLine(onLine: (line: string) => void): (chunk: Buffer) => void {
  let rest = '';
  return (chunk) => {
    const lines = (rest + chunk.toString('latin1')).split(/[\r\n]/);
    rest = lines.pop() ?? '';
    for (const line of lines) onLine(line);
  };
}

/** The bytes so far, from a line of `--info=progress2`. */
export function bytesDone(line: string): number | undefined {
  const digits = /^ *([\d,.]+) +\d+%/.exec(line)?.[1];
  return digits === undefined ? undefined : Number(digits.replace(/\D/g, ''));
}

/** With `-ii`, this lists the entries that are equal too, so that silence never counts as equality. */
export const ITEM_FORMAT = '--out-format=%i/%n';

/** The path of an entry that rsync found equal in content and in every attribute. */
export function equalPath(line: string): TreePath | undefined {
  const name = /^[.h][fdLDS] +\/(.+?)\/?$/s.exec(line)?.[1];
  if (name === undefined) return undefined;
  const path = name.replace(/\\#([0-3][0-7]{2})/g, (_, octal: string) =>
    String.fromCharCode(Number.parseInt(octal, 8)),
  );
  return path === ROOT ? ROOT : `./${path}`;
}
