import { isEndState } from '../../session/states';
import { formatBytes, formatSeconds } from '../../system/amounts';
import { formatSpan, formatTime } from '../../system/time';
import { STATES_BY_URGENCY } from '../look';
import { bandOf, type Period } from './charts';
import type { Report, Resource } from './data';
import { html, type Markup } from './markup';
import { cellOf } from './records';

/** A longer text wraps. */
const LONG_TEXT = 48;

interface Column {
  title: string;
  /** Of a column that is sorted by number. */
  value?: (resource: Resource) => number | null;
  /** `listed` is a column of the job list. */
  kind?: 'number' | 'listed';
  cell(resource: Resource): Markup | string | number | null;
}

export function formatDuration(seconds: number): string {
  return seconds < 10 ? formatSeconds(Number(seconds.toFixed(seconds < 1 ? 2 : 1))) : formatSpan(seconds * 1000);
}

function amount(
  title: string,
  value: (resource: Resource) => number | null,
  format: (amount: number) => string,
): Column {
  return {
    title,
    value,
    kind: 'number',
    cell: (resource) => (value(resource) === null ? null : format(value(resource) ?? 0)),
  };
}

function urgency({ state, cleared }: Resource): number {
  return STATES_BY_URGENCY.indexOf(state) - (cleared ? 0.5 : 0);
}

function strip({ stretches }: Resource, { from, to }: Period): Markup {
  const percent = (milliseconds: number): number => Number(((milliseconds / (to - from)) * 100).toFixed(2));
  const pieces = stretches.map((stretch) => {
    const name = stretch.down ? 'downtime' : stretch.state;
    const place = `left:${percent(stretch.from - from)}%`;
    if (isEndState(stretch.state))
      return html`<b class="${bandOf(stretch)}" style="${place}" title="${name} at ${formatTime('%F %T', stretch.from)}"></b>`;
    const length = stretch.to - stretch.from;
    return html`<i class="${bandOf(stretch)}" style="${place};width:${percent(length)}%" title="${name} ${formatDuration(length / 1000)}"></i>`;
  });
  return html`<div class="strip">${pieces}</div>`;
}

function columnsOf({ resources, columnNames, campaign }: Report, period: Period): Column[] {
  const any = (test: (resource: Resource) => unknown): boolean => resources.some(test);
  const listed = columnNames.filter((name) => any((resource) => ![resource.id, ''].includes(cellOf(resource, name))));
  const columns: (Column | false)[] = [
    { title: 'Id', cell: ({ id }) => id },
    any(({ id, title }) => title !== id) && { title: 'Title', cell: ({ id, title }) => (title === id ? null : title) },
    campaign === null &&
      any((resource) => resource.campaign) && { title: 'Campaign', cell: (resource) => resource.campaign },
    {
      title: 'Outcome',
      value: urgency,
      cell: ({ state, cleared, inCriticalSection }) =>
        html`<i class="dot ${cleared ? 'waiting' : bandOf({ state, down: false })}"></i>${cleared ? 'cleared' : state}${inCriticalSection && html`, <strong>still down</strong>`}`,
    },
    { title: 'Timeline', value: ({ startedAt }) => startedAt, cell: (resource) => strip(resource, period) },
    amount('Attempts', ({ attempts }) => attempts, String),
    amount(
      'Started',
      ({ startedAt }) => startedAt,
      (at) => formatTime('%m-%d %T', at),
    ),
    amount('Duration', ({ durationSeconds }) => durationSeconds, formatDuration),
    amount('At gates', ({ gateSeconds }) => gateSeconds || null, formatDuration),
    {
      title: 'Downtime',
      kind: 'number',
      value: ({ downtimeSeconds }) => downtimeSeconds,
      cell: ({ downtimeSeconds: seconds, downtimeIsMinimum }) =>
        seconds === null ? null : `${downtimeIsMinimum ? '≥ ' : ''}${formatDuration(seconds)}`,
    },
    any(({ bytes }) => bytes !== null) && amount('Data', ({ bytes }) => bytes, formatBytes),
    { title: 'Cause', cell: ({ cause, exitCode }) => cause ?? (exitCode ? `exit ${exitCode}` : null) },
    ...listed.map((name): Column => ({ title: name, kind: 'listed', cell: (resource) => cellOf(resource, name) })),
  ];
  return columns.filter((column) => column !== false);
}

/** What went wrong comes first. */
export function resourceTable(report: Report, period: Period): Markup {
  const columns = columnsOf(report, period);
  const headings = columns.map(
    ({ title, kind }) => html`<th scope="col" class="${kind ?? ''}"><button type="button">${title}</button></th>`,
  );
  const rows = report.resources
    .toSorted((a, b) => urgency(a) - urgency(b))
    .map((resource) => {
      const cells = columns.map(({ kind, value, cell }) => {
        const content = cell(resource);
        const style = typeof content === 'string' && content.length > LONG_TEXT ? 'long' : kind;
        return html`<td${!!style && html` class="${style}"`}${!!value && html` data-value="${value(resource)}"`}>${content}</td>`;
      });
      return html`<tr>${cells}</tr>\n`;
    });
  return html`<table id="sessions"><thead><tr>${headings}</tr></thead><tbody>\n${rows}</tbody></table>`;
}
