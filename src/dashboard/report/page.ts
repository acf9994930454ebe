import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { ERROR_STATES, isEndState } from '../../session/states';
import { formatBytes } from '../../system/amounts';
import { builtFile } from '../../system/install';
import { plural } from '../../system/text';
import { formatTime } from '../../system/time';
import { STATES_BY_URGENCY } from '../look';
import { downtimeChart, type Period, periodOf, timelineChart } from './charts';
import type { Report } from './data';
import { html, type Markup, trusted } from './markup';
import { sortedDowntimes } from './measures';
import { formatDuration, resourceTable } from './table';

/** One file. Its policy lets it load nothing, and run no script but ours. */
export function reportHtml(report: Report): string {
  const [style = '', script = ''] = ['page.css', 'page-script.js'].map((name) =>
    readFileSync(builtFile(`dashboard/report/${name}`), 'utf8'),
  );
  const hash = createHash('sha256').update(script).digest('base64');
  const title = report.campaign === null ? 'Migration report' : `Migration report: ${report.campaign}`;
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${trusted(style)}</style>
<script>${trusted(script)}</script>
</head>
<body>
<h1>${title}</h1>
${report.resources.length > 0 ? body(report, periodOf(report)) : html`<p>There are no sessions.</p>`}
<footer>Written by screener on ${formatTime('%F %T', report.at)}. Times are in ${formatTime('%Z (%:z)', report.at)}.</footer>
</body>
</html>
`.source;
}

function body(report: Report, period: Period): Markup {
  const downtimes = sortedDowntimes(report.resources);
  return html`<p class="period">${formatTime('%F %T', period.from)} to ${formatTime('%F %T', period.to)}, ${formatDuration((period.to - period.from) / 1000)}</p>
<dl class="figures">${figures(report)}</dl>
<div class="charts">
<section><h2>Sessions by state</h2>${timelineChart(report, period)}</section>
<section><h2>Sessions by downtime</h2>${downtimes.length > 0 ? downtimeChart(downtimes) : html`<p>No session had a downtime.</p>`}</section>
</div>
<section>
<div class="tools"><h2>Sessions</h2><output id="shown"></output><input id="filter" type="search" placeholder="Filter" aria-label="Filter"></div>
<div class="scroll">${resourceTable(report, period)}</div>
<button id="more" type="button" hidden>Show all</button>
</section>`;
}

function figures({ summary, resources }: Report): (Markup | false)[] {
  const { states, downtime, cleared } = summary;
  const figure = (name: string, value: string | number, note: string, kind = ''): Markup =>
    html`<div class="${kind}"><dt>${name}</dt><dd>${value}</dd><dd>${note}</dd></div>`;
  const open = STATES_BY_URGENCY.filter((state) => !isEndState(state));
  const sum = (some: readonly (keyof typeof states)[]): number =>
    some.reduce((total, state) => total + states[state], 0);
  const listed = (some: readonly (keyof typeof states)[]): string =>
    some
      .filter((state) => states[state] > 0)
      .map((state) => `${states[state]} ${state}`)
      .join(', ');
  const seconds = (value: number | null): string => formatDuration(value ?? 0);
  const down = resources.filter(({ inCriticalSection }) => inCriticalSection).length;
  const notes = [
    cleared > 0 && `${cleared} of them cleared by an operator`,
    summary.retried > 0 && `${plural(summary.retried, 'session')} ran again`,
  ];
  return [
    figure('Done', `${states.done} of ${summary.sessions}`, notes.filter(Boolean).join('; ')),
    figure('Errors', sum(ERROR_STATES), listed(ERROR_STATES), sum(ERROR_STATES) > 0 ? 'bad' : ''),
    down > 0 && figure('Still down', down, 'their downtimes are not final', 'bad'),
    sum(open) > 0 && figure('Not finished', sum(open), listed(open)),
    downtime.count > 0 &&
      figure('Median downtime', seconds(downtime.medianSeconds), `95% within ${seconds(downtime.p95Seconds)}`),
    downtime.count > 0 &&
      figure(
        'Longest downtime',
        `${resources.some(({ downtimeIsMinimum }) => downtimeIsMinimum) ? '≥ ' : ''}${seconds(downtime.maxSeconds)}`,
        `${seconds(downtime.totalSeconds)} in all, over ${plural(downtime.count, 'session')}`,
      ),
    summary.bytes > 0 && figure('Data', formatBytes(summary.bytes), ''),
  ];
}
