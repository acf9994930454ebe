import { lineError } from '../../joblist/cells';
import { columnName, findColumn, requireColumn } from '../../joblist/header';
import type { Job, JobList } from '../../joblist/job-list';
import { DURATION_FORMS, parseDuration } from '../../queue/duration';
import { type Forecast, forecast } from '../../queue/forecast';
import { opensGates } from '../../queue/rules';
import { isTimezone, wallTime } from '../../queue/zone';
import type { QueuePlan } from '../../supervisor/operations/campaign-queue';
import { UsageError } from '../../system/errors';
import { plainLine, plural } from '../../system/text';
import { formatSpan } from '../../system/time';
import { printJson, printLines, say } from '../output/print';
import { isoTime } from '../output/session-json';

const SHOWN_WAVES = 12;
const SHOWN_IDS = 5;
/** Far enough for any plan, and well within what a date can hold. */
const MAX_MILLISECONDS = 100 * 366 * 86_400_000;

/** `estimate` is the time that every row takes, or the column that has each row's. */
export function printEstimate(
  list: JobList,
  { rules, rows, earlier }: QueuePlan,
  estimate: string,
  json: boolean,
): void {
  const secondsOf = durationReader(list, estimate);
  const timed = rows.map(({ job, priority, after }, position) => {
    const milliseconds = Math.round(secondsOf(job) * 1000);
    return { id: job.id, position, priority, after, cells: job.columns, notBefore: 0, canary: false, milliseconds };
  });
  const now = Date.now();
  const result = forecast(rules, timed, now);
  if (result.finishAt - now > MAX_MILLISECONDS) throw new UsageError('With these rules it would take over 100 years.');
  if (json) printJson(estimateJson(result, rows.length, now));
  else printLines(estimateLines(result, isTimezone(rules.timezone) ? rules.timezone : 'UTC', now).map(plainLine));
  if (earlier) say('The prediction leaves out the rows that the campaign has already.');
  if (opensGates(rules)) say('The prediction counts no time for the cut-overs themselves.');
}

function durationReader({ header }: JobList, estimate: string): (job: Job) => number {
  const seconds = findColumn(header, estimate) < 0 ? parseDuration(estimate) : undefined;
  if (seconds !== undefined) return () => seconds;
  if (findColumn(header, estimate) < 0 && !/^\p{L}/u.test(estimate)) {
    throw new UsageError(`--estimate must be a column or ${DURATION_FORMS}, but is ${JSON.stringify(estimate)}.`);
  }
  requireColumn(header, estimate);
  const column = columnName(estimate);
  return ({ columns, line }) => {
    const cell = columns[column] ?? '';
    const own = parseDuration(cell);
    if (own !== undefined) return own;
    throw lineError(
      header.file,
      line,
      `${column} must be ${DURATION_FORMS}, but is ${JSON.stringify(cell.slice(0, 80))}.`,
    );
  };
}

/** Scripts rely on these fields: add to them, and never change one. */
function estimateJson({ waves, finishAt, peak, costs, bottleneck }: Forecast, rows: number, now: number): object {
  return {
    rows,
    seconds: (finishAt - now) / 1000,
    finishAt: isoTime(finishAt),
    peak,
    bottleneck: bottleneck?.option ?? null,
    costs: costs.map(({ option, saves }) => ({ option, seconds: saves / 1000 })),
    waves: waves.map(({ at, ids }) => ({ at: isoTime(at), ids })),
  };
}

function estimateLines({ waves, finishAt, peak, bottleneck }: Forecast, zone: string, now: number): string[] {
  const lines = waves.map(({ at, ids }, index) => {
    if (index >= SHOWN_WAVES - 1 && index < waves.length - 1) return '';
    const named = `${ids.slice(0, SHOWN_IDS).join(', ')}${ids.length > SHOWN_IDS ? ', ...' : ''}`;
    return `Wave ${index + 1}: ${wallTime(zone, at)} (in ${formatSpan(at - now)}), ${plural(ids.length, 'row')}: ${named}`;
  });
  const shown = lines.filter(Boolean);
  if (waves.length > SHOWN_WAVES) shown.splice(-1, 0, `... ${plural(waves.length - SHOWN_WAVES, 'more wave')}`);
  const saving = bottleneck?.saves
    ? `Without it the end would come ${formatSpan(bottleneck.saves)} sooner.`
    : 'Lifting it alone saves nothing, as another limit is as tight.';
  return [
    ...shown,
    `Finish: ${wallTime(zone, finishAt)} ${zone}, in ${formatSpan(finishAt - now)}; ` +
      `${plural(waves.length, 'wave')}, at most ${plural(peak, 'row')} at once.`,
    bottleneck ? `The limit that costs most: ${bottleneck.option}. ${saving}` : 'No limit delays the end.',
  ];
}
