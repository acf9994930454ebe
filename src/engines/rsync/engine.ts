import type { EngineContext, Site } from '../context';
import { DirectoryEngine } from '../directory/engine';
import { LocalTree } from '../directory/local-tree';
import { locate } from '../directory/location';
import type { Engine } from '../engine';
import { addressOf } from '../ssh/address';
import { SshConnection } from '../ssh/connection';
import { RsyncCarrier } from './carrier';
import type { RsyncVariables } from './definition';
import { RemoteTree } from './remote-tree';
import { type End, Route } from './route';

export function createEngine(context: EngineContext<RsyncVariables>): Engine {
  const treeAt = (site: Site): End => {
    const { host, path } = locate(site, context.resource);
    if (host === undefined) return new LocalTree(context, path);
    return new RemoteTree(new SshConnection(context, addressOf(site, host)), path);
  };
  const trees = [treeAt(context.source), treeAt(context.target)] as const;
  const engine = new DirectoryEngine(context, trees, (from, to) => new RsyncCarrier(new Route(context, from, to)));
  return Object.assign(engine, {
    async close() {
      for (const tree of trees) if (tree instanceof RemoteTree) tree.connection.close();
    },
  });
}
