import { UsageError } from '../../system/errors';
import type { Site } from '../context';
import { DirectoryEngine } from '../directory/engine';
import { LocalTree } from '../directory/local-tree';
import { locate } from '../directory/location';
import type { DirectoryContext } from '../directory/variables';
import type { Engine } from '../engine';
import { LocalCarrier } from './carrier';

export function createEngine(context: DirectoryContext): Engine {
  const treeAt = (site: Site): LocalTree => {
    const { host, path } = locate(site, context.resource);
    if (host === undefined) return new LocalTree(context, path);
    throw new UsageError(`The local engine takes paths on this machine, but got "${site.name}". Use --engine=rsync.`);
  };
  const trees = [treeAt(context.source), treeAt(context.target)] as const;
  return new DirectoryEngine(context, trees, (from, to) => new LocalCarrier(context, from.path, to.path));
}
