import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pluginFolders } from '../config/folders';
import { errorCode } from '../system/errors';
import { installFolder } from '../system/install';

type Texts = Readonly<Record<string, string>>;

export interface PluginFile {
  name: string;
  path: string;
  /** It came with this package. */
  stock: boolean;
}

const STOCK = ['email', 'sms', 'webhook', 'command'];
/** What these did for screener.sh is built in. */
const STOCK_BASH = ['screener-email.sh', 'infra-collector.sh'];

/** Ours, and each `screener-<name>.js` of the plugin folders. Of two with one name, the later wins. */
export function findPlugins(texts: Texts): PluginFile[] {
  const stock = STOCK.map((name) => ({ name, path: join(installFolder, `dist/plugins/${name}.js`), stock: true }));
  const own = filesInFolders(texts).flatMap(({ file, path }) => {
    const name = /^screener-([a-z][\w-]*)\.[cm]?js$/i.exec(file)?.[1]?.replaceAll('-', '_');
    return name === undefined ? [] : [{ name, path, stock: false }];
  });
  return [...new Map([...stock, ...own].map((plugin) => [plugin.name, plugin])).values()];
}

/** A sentence for each plugin of screener.sh whose work is not done any more. */
export function bashPluginWarnings(texts: Texts): string[] {
  return filesInFolders(texts)
    .filter(({ file }) => /^(screener|infra)-.*\.sh$/.test(file) && !STOCK_BASH.includes(file))
    .map(
      ({ path }) =>
        `${path} is a bash plugin, and is not run. Call its code through notify_cmd, or port it: see ${installFolder}/docs/plugins.md.`,
    );
}

function filesInFolders(texts: Texts): { file: string; path: string }[] {
  return pluginFolders('screener', texts).flatMap((folder) => {
    try {
      return readdirSync(folder)
        .sort()
        .map((file) => ({ file, path: join(folder, file) }));
    } catch (error) {
      if (errorCode(error) === 'ENOTDIR' || errorCode(error) === 'EACCES') return [];
      throw error;
    }
  });
}
