import { asFlag, type VariableTable } from '../../config/variable';
import type { EngineContext } from '../context';

/** Bytes per second, from a rate as rsync takes it. */
function asRate(text: string): number {
  const [, number, unit = 'k'] = /^(\d{1,12}(?:\.\d+)?)(?:([kmg])(?:i?b)?)?$/i.exec(text || '0') ?? [];
  if (number === undefined) throw new Error('KiB per second, or a rate such as 500K, 20M or 1G');
  return Math.ceil(Number(number) * 1024 ** (1 + 'kmg'.indexOf(unit.toLowerCase())));
}

export const directoryVariables = {
  bwlimit: {
    help: 'Copy directories no faster than this before the cut-over: KiB per second, or 20M. 0 is no limit.',
    default: '0',
    parse: asRate,
  },
  verify_all: {
    help: 'Compare every file of a directory inside the downtime, not only those that changed.',
    default: '0',
    parse: asFlag,
  },
} as const satisfies VariableTable;

export const directorySiteSettings = {
  root: 'The folder that holds a directory for each resource, named after it.',
} as const;

export type DirectoryContext = EngineContext<typeof directoryVariables>;
