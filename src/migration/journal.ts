import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { idForResource, idProblem } from '../session/id';
import { errorMessage, ifPresent, UsageError, UserError } from '../system/errors';
import { makeFolder } from '../system/make-folder';
import { writePrivately } from '../system/record';
import { STAGES, type Stage } from './stage';

const VERSION = 1;

export const HOOKS = ['stop_cmd', 'start_cmd', 'health_cmd'] as const;
export type Hook = (typeof HOOKS)[number];

export interface Entry {
  version: number;
  resource: string;
  /** Tells the migrations of one resource apart, and names the folder of the engine's state. */
  serial: string;
  engine: string;
  /** The engine's name, or a plugin's path. */
  engineOption: string;
  source: string;
  target: string;
  /** Empty when not set. */
  hooks: Readonly<Record<Hook, string>>;
  /** Whether the stage is on the way from the target back to the source. */
  returning: boolean;
  stage: Stage;
  /** The side that serves was promoted by force, and the other has not been rebuilt since. */
  diverged: boolean;
  /** The receiving side has held a whole copy at least once. */
  caughtUp: boolean;
  downSince: string | null;
  switchedAt: string | null;
  downtimeSeconds: number | null;
  bytes: number;
  memo: Record<string, unknown>;
}

export function resourceFolder(logdir: string, resource: string): string {
  const id = idForResource(resource);
  // A leading dash is harmless at the end of an absolute path.
  const problem = idProblem(id.replace(/^-/, '_'));
  if (problem) throw new UsageError(`The resource ${JSON.stringify(resource)} ${problem}.`);
  return join(logdir, id);
}

export function journalPath(folder: string): string {
  return join(folder, 'journal.json');
}

export function newEntry(route: Pick<Entry, 'resource' | 'engine' | 'engineOption' | 'source' | 'target'>): Entry {
  return {
    version: VERSION,
    ...route,
    serial: new Date().toISOString().replace(/[-:]/g, ''),
    hooks: { stop_cmd: '', start_cmd: '', health_cmd: '' },
    returning: false,
    stage: 'new',
    diverged: false,
    caughtUp: false,
    downSince: null,
    switchedAt: null,
    downtimeSeconds: null,
    bytes: 0,
    memo: {},
  };
}

export function readEntry(folder: string): Entry | undefined {
  const path = journalPath(folder);
  let entry: Entry | undefined;
  try {
    const text = ifPresent(() => readFileSync(path, 'utf8'));
    if (text === undefined) return undefined;
    entry = JSON.parse(text);
  } catch (error) {
    throw new UserError(`The journal ${path} cannot be read: ${errorMessage(error)}. Nothing was changed.`);
  }
  if (entry && entry.version > VERSION) {
    throw new UserError(
      `The journal ${path} is of version ${entry.version}, from a newer football. It was left alone.`,
    );
  }
  if (entry && isWhole(entry)) return entry;
  throw new UserError(`The journal ${path} is damaged. Nothing was changed.`);
}

function isWhole(entry: Entry): boolean {
  return (
    entry.version === VERSION &&
    Object.hasOwn(STAGES, entry.stage) &&
    [entry.serial, entry.engine, entry.engineOption, entry.source, entry.target].every((x) => typeof x === 'string') &&
    [entry.returning, entry.diverged, entry.caughtUp].every((flag) => typeof flag === 'boolean') &&
    HOOKS.every((hook) => typeof entry.hooks?.[hook] === 'string') &&
    typeof entry.bytes === 'number' &&
    entry.memo instanceof Object
  );
}

/** The record of one resource. Until `open` it lives in memory only, so a refused command leaves no trace. */
export class Journal {
  private durable = false;

  constructor(
    readonly folder: string,
    private current: Entry,
    /** The finished migration between other sites, whose place this one takes. */
    readonly superseded?: Entry,
  ) {}

  get entry(): Readonly<Entry> {
    return this.current;
  }

  get isOpen(): boolean {
    return this.durable;
  }

  get engineFolder(): string {
    return join(this.folder, this.current.serial);
  }

  open(): void {
    if (this.durable) return;
    try {
      makeFolder(this.engineFolder, 0o700);
    } catch (error) {
      throw new UserError(`football_logdir cannot hold the journal: ${errorMessage(error)}`);
    }
    if (this.superseded) archiveEntry(this.folder, this.superseded);
    this.durable = true;
  }

  /** On disk when it returns. When it throws, the entry is as it was. */
  update(change: Partial<Entry>): void {
    const next = { ...this.current, ...change };
    if (this.durable) writeDurably(journalPath(this.folder), next);
    this.current = next;
  }

  /** Goes to disk with the next update. */
  countBytes(bytes: number): void {
    if (bytes > 0 && Number.isFinite(bytes)) this.current.bytes += Math.round(bytes);
  }
}

export function archiveEntry(folder: string, entry: Entry): void {
  writeDurably(join(folder, `journal-${entry.serial}.json`), entry);
}

function writeDurably(path: string, entry: Entry): void {
  try {
    writePrivately(path, `${JSON.stringify(entry, null, 2)}\n`);
  } catch (error) {
    throw new UserError(`The journal ${path} cannot be written: ${errorMessage(error)}`);
  }
}
