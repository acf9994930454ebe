import { UserError } from '../../system/errors';
import { ROOT, type Stamp, type TreePath } from './stamp';

export type Visit = (path: TreePath, stamp: Stamp) => void;

export interface ListingReader {
  push(text: string): void;
  /** Throws if the listing was empty or cut short. */
  end(): void;
}

/** Reads the records of a listing as they come, in pieces of any size. The root comes first. */
export function readListing(label: string, visit: Visit): ListingReader {
  let rest = '';
  let rootDevice = '';
  const garbled = (): Error => new UserError(`The listing of ${label} is not what GNU find prints.`);
  return {
    push(piece): void {
      const text = rest + piece;
      let start = 0;
      for (let end = text.indexOf('\0'); end >= 0; end = text.indexOf('\0', start)) {
        const tab = text.indexOf('\t', start);
        if (tab < 0 || tab > end) throw garbled();
        const path = text.slice(tab + 1, end);
        if (rootDevice === '') {
          rootDevice = /^\d+ (?=d )/.exec(text.slice(start, tab))?.[0] ?? '';
          if (rootDevice === '' || path !== ROOT) throw garbled();
        }
        visit(path, text.slice(text.startsWith(rootDevice, start) ? start + rootDevice.length - 1 : start, tab));
        start = end + 1;
      }
      rest = text.slice(start);
    },
    end(): void {
      if (rest !== '' || rootDevice === '') throw garbled();
    },
  };
}
