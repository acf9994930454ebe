import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, UsageError } from '../system/errors';
import type { ConfSession } from './conf-session';
import { defaultFolders, existingFolders, scriptFolder } from './folders';

const PASSES = ['preconf', 'conf', 'postconf', 'reconf'];
const MAX_BYTES = 1024 * 1024;

export interface Assignment {
  text: string;
  /** The conf file that changed it last. */
  file: string;
  exported: boolean;
}

export interface ConfResult {
  /** Every shell variable that a conf file changed, known to us or not. */
  assigned: ReadonlyMap<string, Assignment>;
  /** What the files printed, and which of them could not be read. */
  messages: readonly string[];
}

/** Reads `<program>-*.conf` and its kin, pass by pass. Without a file that holds code, no bash is started. */
export async function readConfFiles(
  program: string,
  options: ReadonlyMap<string, string>,
  environment: NodeJS.ProcessEnv,
): Promise<ConfResult> {
  const defaults = {
    [`${program}_confs`]: defaultFolders('confs'),
    [`${program}_includes`]: defaultFolders('plugins'),
  };
  const lists = Object.entries(defaults).map(([name, text]) => [name, environment[name] || text] as const);
  const messages: string[] = [];
  const listings = new Map<string, string[]>();
  let session: ConfSession | undefined;
  try {
    for (const pass of PASSES) {
      const seen = new Set<string>();
      for (const [name, initial] of lists) {
        const list = options.get(name) ?? session?.assigned.get(name)?.text ?? initial;
        const files = listings.get(list) ?? existingFolders(list).flatMap((folder) => filesOf(program, folder));
        listings.set(list, files);
        for (const file of files.filter((path) => path.endsWith(`.${pass}`) && !seen.has(path))) {
          seen.add(file);
          const bytes = readConf(file, messages);
          if (!bytes || !/^[ \t]*[^\s#]/m.test(bytes.toString('latin1'))) continue;
          session ??= new (await import('./conf-session')).ConfSession(
            environment,
            new Map([['script_dir', scriptFolder], ...lists, ...options]),
          );
          messages.push(...(await session.source(file, bytes)));
        }
      }
    }
  } finally {
    session?.close();
  }
  return { assigned: session?.assigned ?? new Map(), messages };
}

function filesOf(program: string, folder: string): string[] {
  try {
    const names = readdirSync(folder).filter((name) => name.startsWith(`${program}-`));
    return names.sort().map((name) => join(folder, name));
  } catch (error) {
    if (errorCode(error) === 'ENOTDIR' || errorCode(error) === 'EACCES') return [];
    throw error;
  }
}

function readConf(file: string, messages: string[]): Buffer | undefined {
  try {
    const stats = statSync(file);
    if (!stats.isFile()) return undefined;
    if (stats.size > MAX_BYTES) throw new UsageError(`${file} is larger than 1 MiB, the limit for a conf file.`);
    return readFileSync(file);
  } catch (error) {
    const code = errorCode(error);
    if (code !== 'EACCES' && code !== 'ENOENT') throw error;
    messages.push(`${file} is left out: ${code === 'EACCES' ? 'you may not read it' : 'it is a link to nothing'}.`);
    return undefined;
  }
}
