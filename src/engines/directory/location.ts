import { homedir } from 'node:os';
import { posix, resolve } from 'node:path';
import { UsageError } from '../../system/errors';
import type { Site } from '../context';

export interface Location {
  /** `[user@]host`, or none for this machine. */
  host: string | undefined;
  /** Absolute here; on a host it may be relative to the home directory. */
  path: string;
}

/** As with rsync, a colon before the first slash marks a host. */
const HOST_AND_PATH = /^((?:[^/:@]+@)?(?:\[[^/\]]+\]|[^/:]+)):(.*)$/s;

export function locate({ name, settings }: Site, resource: string): Location {
  if (Object.keys(settings).length > 0) return locateInSite(name, settings, resource);
  const [, host, path = name] = HOST_AND_PATH.exec(name) ?? [];
  if (path === '' || (host !== undefined && /^(:|\/\/)/.test(path))) {
    throw new UsageError(`Expected a directory as a path or host:path, but got "${name}".`);
  }
  return tidy(host, path);
}

function locateInSite(name: string, { root, host }: Site['settings'], resource: string): Location {
  if (!root) throw new UsageError(`Site "${name}" needs root=<folder>, which holds the resources' directories.`);
  if (resource.split('/').some((part) => ['', '.', '..'].includes(part))) {
    throw new UsageError(`Resource "${resource}" does not name a directory inside the root of site "${name}".`);
  }
  return tidy(host, `${root}/${resource}`);
}

function tidy(host: string | undefined, path: string): Location {
  if (host === undefined) return { host, path: resolve(path.replace(/^~(?=\/|$)/, homedir())) };
  const normal = posix.normalize(path.replace(/^~(?=\/|$)/, '.')).replace(/(?<=.)\/$/, '');
  return { host, path: normal.startsWith('/') || normal === '.' ? normal : `./${normal}` };
}
