import { isEndState, isErrorState } from '../../session/states';
import { plural } from '../../system/text';
import { formatTime } from '../../system/time';
import type { Report } from './data';
import { html, type Markup } from './markup';
import type { Stretch } from './timeline';

/** From the bottom of the chart to its top. */
const BANDS = ['done', 'critical', 'error', 'downtime', 'running', 'waiting', 'held', 'queued'] as const;
type Band = (typeof BANDS)[number];

const BAND_NAMES: Partial<Record<Band, string>> = {
  error: 'other errors',
  held: 'delayed or condition',
  downtime: 'in downtime',
};

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [720, 250, 44, 24, 16, 26];
const SLICES = 326;
const BAR_WIDTH = 420;

export interface Period {
  from: number;
  to: number;
}

export function bandOf({ state, down }: Pick<Stretch, 'state' | 'down'>): Band {
  if (down) return 'downtime';
  if (state === 'delayed' || state === 'condition') return 'held';
  return state !== 'critical' && isErrorState(state) ? 'error' : (state as Band);
}

/** From the first event to the last one, or to now while work goes on. */
export function periodOf({ resources, at }: Report): Period {
  let [from, to] = [at, -Infinity];
  for (const { state, stretches } of resources) {
    from = Math.min(from, stretches[0]?.from ?? at);
    to = Math.max(to, isEndState(state) ? (stretches.at(-1)?.from ?? at) : at);
  }
  return { from, to: Math.max(to, from + 1) };
}

/** The least of 1, 2, 5, 10, 20 and so on that is at least `least`. */
function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

function countAxis(most: number, width: number): { y: (count: number) => number; grid: Markup[] } {
  const step = Math.max(1, roundStep(Math.max(1, most) / 6));
  const steps = Math.max(1, Math.floor(most / step));
  const y = (count: number): number =>
    Number((HEIGHT - BOTTOM - (count / Math.max(1, most)) * (HEIGHT - BOTTOM - TOP)).toFixed(1));
  const grid = Array.from({ length: steps + 1 }, (_, index) => index * step).map(
    (count) =>
      html`<path class="grid" d="M${LEFT} ${y(count)}H${width - RIGHT}"/><text x="${LEFT - 6}" y="${y(count) + 4}" text-anchor="end">${count}</text>`,
  );
  return { y, grid };
}

function timeTicks({ from, to }: Period): { at: number; label: string }[] {
  const seconds = (to - from) / 1000;
  const steps = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];
  const step = 1000 * (steps.find((each) => seconds / each <= 7) ?? 86_400 * Math.ceil(seconds / 7 / 86_400));
  const format = step < 60_000 ? '%T' : seconds < 86_400 ? '%R' : step < 86_400_000 ? '%m-%d %R' : '%F';
  const zone = new Date(from).getTimezoneOffset() * 60_000;
  const ticks = [];
  for (let at = Math.ceil((from - zone) / step) * step + zone; at <= to; at += step)
    ticks.push({ at, label: formatTime(format, at) });
  return ticks;
}

/** How many sessions were in each state. A slice shows its mean, so that short downtimes are not lost between samples. */
export function timelineChart({ resources }: Report, period: Period): Markup {
  // A little past the last event, where the outcome shows.
  const span = (period.to - period.from) * 1.03;
  const slice = (at: number): number => Math.min(SLICES, ((at - period.from) / span) * SLICES);
  const rises = new Map(BANDS.map((band) => [band, new Float64Array(SLICES + 2)]));
  const rise = (band: Band, position: number, amount: number): void => {
    const [values = new Float64Array(), index] = [rises.get(band), Math.floor(position)];
    values[index] = (values[index] ?? 0) + amount * (index + 1 - position);
    values[index + 1] = (values[index + 1] ?? 0) + amount * (position - index);
  };
  for (const { stretches } of resources) {
    for (const stretch of stretches) {
      rise(bandOf(stretch), slice(stretch.from), 1);
      if (stretch !== stretches.at(-1)) rise(bandOf(stretch), slice(stretch.to), -1);
    }
  }

  const { y, grid } = countAxis(resources.length, WIDTH);
  const x = (position: number): string => (LEFT + (position / SLICES) * (WIDTH - LEFT - RIGHT)).toFixed(1);
  const used = BANDS.filter((band) => rises.get(band)?.some((value) => Math.abs(value) > 1e-9));
  let below: number[] = Array(SLICES).fill(0);
  const areas = used.map((band) => {
    let count = 0;
    below = below.map((base, index) => {
      count += rises.get(band)?.[index] ?? 0;
      return base + count;
    });
    const edge = below.map((top, index) => `V${y(top)}H${x(index + 1)}`).join('');
    return html`<path class="${band}" d="M${LEFT} ${y(0)}${edge}V${y(0)}Z"><title>${BAND_NAMES[band] ?? band}</title></path>`;
  });
  const ticks = timeTicks(period).map(
    ({ at, label }) => html`<text x="${x(slice(at))}" y="${HEIGHT - 8}" text-anchor="middle">${label}</text>`,
  );
  return html`<svg id="timeline" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="The number of sessions in each state over time">${grid}${areas.reverse()}${ticks}</svg>
<ul class="legend">${used.toReversed().map((band) => html`<li><i class="${band}"></i>${BAND_NAMES[band] ?? band}</li>`)}</ul>`;
}

const BOUNDS = [
  0.01,
  0.02,
  0.05,
  0.1,
  0.2,
  0.5,
  1,
  2,
  5,
  10,
  20,
  30,
  60,
  120,
  300,
  600,
  1200,
  1800,
  3600,
  7200,
  21_600,
  86_400,
  Infinity,
];

/** The classes widen, so that one long outage does not press all the others into a single bar. */
export function downtimeChart(sorted: readonly number[]): Markup {
  const classOf = (seconds: number): number => BOUNDS.findIndex((bound) => seconds <= bound);
  const [least, most] = [classOf(sorted[0] ?? 0), classOf(sorted.at(-1) ?? 0)];
  const every = Math.ceil((most - least + 1) / 9);
  const bounds = BOUNDS.slice(Math.max(0, least - 1), most + 2).filter(
    (_, index, all) => (all.length - 1 - index) % every === 0,
  );
  const counts = bounds.map(
    (bound, index) => sorted.filter((seconds) => seconds <= bound && seconds > (bounds[index - 1] ?? -1)).length,
  );
  const { y, grid } = countAxis(Math.max(...counts), BAR_WIDTH);
  const width = (BAR_WIDTH - LEFT - RIGHT) / bounds.length;
  const bars = bounds.map((bound, index) => {
    const [count = 0, middle] = [counts[index], LEFT + (index + 0.5) * width];
    const label =
      bound === Infinity
        ? 'more'
        : `≤${bound < 60 ? `${bound}s` : bound < 3600 ? `${bound / 60}m` : `${bound / 3600}h`}`;
    return html`<rect class="downtime" x="${(middle - width * 0.4).toFixed(1)}" y="${y(count)}" width="${(width * 0.8).toFixed(1)}" height="${(y(0) - y(count)).toFixed(1)}"><title>${label}: ${plural(count, 'session')}</title></rect>
<text class="count" x="${middle.toFixed(1)}" y="${y(count) - 4}" text-anchor="middle">${count > 0 && count}</text><text x="${middle.toFixed(1)}" y="${HEIGHT - 8}" text-anchor="middle">${label}</text>`;
  });
  return html`<svg id="downtimes" viewBox="0 0 ${BAR_WIDTH} ${HEIGHT}" role="img" aria-label="The number of sessions by the length of their downtime">${grid}${bars}</svg>`;
}
