import { execFile } from 'node:child_process';
import stringWidth from 'string-width';
import type { CheckReport } from '../../migration/inspect';
import { builtFile } from '../../system/install';
import { plainLine, plural } from '../../system/text';
import { readFootballCommand } from './football-command';

export interface RowToCheck {
  id: string;
  line: number;
  command: string;
  /** What the job gets on top of this process's environment. */
  env?: NodeJS.ProcessEnv;
}

interface Finding extends Pick<CheckReport, 'engine' | 'source' | 'target' | 'error' | 'warnings' | 'places'> {
  id: string;
  line: number;
  resource: string | null;
  /** `unchecked`: the row is no football command, so it has no preflight. */
  result: CheckReport['result'] | 'unchecked';
}

const NO_FACTS = { resource: null, engine: null, source: null, target: null, error: null, warnings: [], places: [] };

/** Runs the preflight of every row, prints what was found, and gives 1 when any row failed. */
export async function checkRows(
  rows: readonly RowToCheck[],
  { json = false, parallel = 4 }: { json?: boolean; parallel?: number } = {},
): Promise<number> {
  const findings: Finding[] = [];
  const queue = rows.entries();
  let checked = 0;
  const work = async (): Promise<void> => {
    for (const [index, row] of queue) {
      findings[index] = { id: row.id, line: row.line, ...NO_FACTS, ...(await checkRow(row)) };
      if (process.stderr.isTTY) process.stderr.write(`\rChecked ${++checked} of ${rows.length}`);
    }
  };
  await Promise.all(Array.from({ length: Math.max(1, parallel) }, work));
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  markCollisions(findings, claimsOf);
  // A directory that one row leaves must not be moved or filled by another. Several may replicate it.
  const moving = findings.filter(({ result }, index) => result === 'ready' && movesAway(rows[index]));
  markCollisions(moving, (finding) => [...claimsOf(finding), ...sourceDirectory(finding)]);
  process.stdout.write(json ? `${JSON.stringify(findings, null, 2)}\n` : table(findings));
  return findings.some(({ result }) => result === 'failed') ? 1 : 0;
}

async function checkRow(row: RowToCheck): Promise<Partial<Finding> & Pick<Finding, 'result'>> {
  const environment = { ...process.env, ...row.env };
  const command = readFootballCommand(row.command, environment);
  if (command.kind === 'other') return { result: 'unchecked', warnings: ['It is no football command.'] };
  if (command.kind === 'opaque') {
    return { result: 'failed', error: 'Only a single football command with a migrating verb can be checked.' };
  }
  const words = command.words.filter((word) => !word.startsWith('--discard='));
  const argv = [builtFile('cli/football.js'), 'check', '--json', `--for=${command.verb}`, ...words];
  const { stdout, stderr } = await new Promise<{ stdout: string; stderr: string }>((resolve) => {
    execFile(process.execPath, argv, { env: { ...environment, ...command.env } }, (error, stdout, stderr) =>
      resolve({ stdout, stderr: stderr || (error?.message ?? '') }),
    ).stdin?.end();
  });
  try {
    const { resource, engine, source, target, result, error, warnings, places }: CheckReport = JSON.parse(stdout);
    return { resource, engine, source, target, result, error, warnings, places };
  } catch {
    return {
      result: 'failed',
      error:
        stderr
          .trim()
          .split('\n')
          .at(-1)
          ?.replace(/^football: /, '') ?? '',
    };
  }
}

function movesAway(row: RowToCheck | undefined): boolean {
  const command = row && readFootballCommand(row.command, { ...process.env, ...row.env });
  return command !== undefined && 'verb' in command && /^(migrate|failover)/.test(command.verb);
}

/** The places that a row fills, and its journal. */
function claimsOf({ places, resource }: Finding): string[] {
  return [
    ...places.map((place) => place.replace(/(?<=.)\/+$/, '')),
    ...(resource === null ? [] : [`the resource ${encodeURIComponent(resource)}`]),
  ];
}

/** As a place, so without who logs in. A site's name has no slash, and the site holds many resources. */
function sourceDirectory({ engine, source }: Finding): string[] {
  return (engine === 'local' || engine === 'rsync') && source?.includes('/') ? [source.replace(/^[^/:]*@/, '')] : [];
}

/** Two rows collide when one's claim is, or is inside, the other's. */
function markCollisions(findings: readonly Finding[], claims: (finding: Finding) => string[]): void {
  const owners = new Map<string, Finding>();
  for (const finding of findings)
    for (const claim of claims(finding)) if (!owners.has(claim)) owners.set(claim, finding);
  const collided = new Set<Finding>();
  const mark = (finding: Finding, other: Finding, place: string): void => {
    if (collided.has(finding)) return;
    collided.add(finding);
    const text = `It collides with ${other.id} (line ${other.line}) on ${place}.`;
    Object.assign(finding, { result: 'failed', error: finding.error ? `${text} ${finding.error}` : text });
  };
  for (const finding of findings) {
    for (const claim of claims(finding)) {
      for (let place = claim; place !== ''; place = place.slice(0, Math.max(0, place.lastIndexOf('/')))) {
        const other = owners.get(place);
        if (!other || other === finding) continue;
        mark(finding, other, place);
        mark(other, finding, place);
      }
    }
  }
}

function table(findings: readonly Finding[]): string {
  const rows = [
    ['LINE', 'ID', 'ENGINE', 'RESULT', 'NOTES'],
    ...findings.map(({ line, id, engine, result, error, warnings }) =>
      [`${line}`, id, engine ?? '-', result, [error ?? [], warnings].flat().join(' ')].map(plainLine),
    ),
  ];
  const widths = [0, 1, 2, 3].map((column) =>
    rows.reduce((most, row) => Math.max(most, stringWidth(row[column] ?? '')), 0),
  );
  const pad = (cell: string, column: number): string =>
    cell + ' '.repeat(Math.max(0, (widths[column] ?? 0) - stringWidth(cell)));
  const counts = (['ready', 'finished', 'failed', 'unchecked'] as const).flatMap((result) => {
    const count = findings.filter((finding) => finding.result === result).length;
    return count > 0 || result === 'failed' ? [`${count} ${result}`] : [];
  });
  const lines = rows.map((row) => row.map(pad).join('  ').trimEnd());
  return `${lines.join('\n')}\n${plural(findings.length, 'row')}: ${counts.join(', ')}. Nothing was started.\n`;
}
