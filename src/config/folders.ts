import { existsSync, realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { installFolder } from '../system/install';
import { asPath, asText, type VariableTable } from './variable';

/** The folder of a symlink such as screener.sh stands in for that of the script which it replaced. */
export const scriptFolder: string = process.argv[1]?.endsWith('.sh') ? dirname(process.argv[1]) : installFolder;

const PARENTS = [...new Set(['/usr/lib/mars', '/etc/mars', installFolder, scriptFolder, '~/.mars', '.'])];

export function defaultFolders(kind: 'confs' | 'plugins'): string {
  return PARENTS.map((parent) => `${parent}/${kind}`).join(' ');
}

/** `<program>_confs` and `<program>_includes`, which every program has. */
export function folderVariables(program: string): VariableTable {
  const under = 'under /usr/lib/mars, /etc/mars, the install folder, ~/.mars and the current directory';
  return {
    [`${program}_confs`]: {
      help: `The folders that hold ${program}-*.conf files, with spaces between them.`,
      default: defaultFolders('confs'),
      shownDefault: `confs ${under}`,
      parse: asText,
    },
    [`${program}_includes`]: {
      help: 'The folders that hold plugins and further conf files, with spaces between them.',
      default: defaultFolders('plugins'),
      shownDefault: `plugins ${under}`,
      parse: asText,
    },
  };
}

/** The folders of a list that exist, as real paths, each once. */
export function existingFolders(list: string): string[] {
  // Spaces part the entries, but those in our own folders must not.
  const shielded = [installFolder, scriptFolder].reduce(
    (text, folder) => text.replaceAll(folder, () => folder.replaceAll(' ', '\0')),
    list,
  );
  const paths = (shielded.match(/\S+/g) ?? []).map((entry) => asPath(entry.replaceAll('\0', ' ')));
  return [...new Set(paths.filter((path) => existsSync(path)).map((path) => realpathSync(path)))];
}

/** The plugin folders that exist, in the order of `<program>_includes`. */
export function pluginFolders(program: string, texts: Readonly<Record<string, string>>): string[] {
  return existingFolders(texts[`${program}_includes`] ?? defaultFolders('plugins'));
}
