import { formatBytes, formatSeconds } from '../system/amounts';

export interface Progress {
  percent: number;
  /** Such as `42% 12 MB/s 3m left`. */
  text: string;
}

const RATE_WINDOW_MS = 30_000;
const SAMPLE_MS = 500;

/** Turns counts into a percentage, a rate over the last half minute, and the time left. */
export class ProgressMeter {
  private samples: { at: number; done: number }[] = [];
  private unit = '';

  measure(done: number, total: number, unit: 'bytes' | 'items', at: number): Progress {
    // A count that goes back, or is in another unit, belongs to a new pass.
    if (unit !== this.unit || done < (this.samples.at(-1)?.done ?? 0)) this.samples = [];
    this.unit = unit;
    if (at - (this.samples.at(-1)?.at ?? -Infinity) >= SAMPLE_MS) this.samples.push({ at, done });
    while (this.samples.length > 2 && at - (this.samples[1]?.at ?? at) > RATE_WINDOW_MS) this.samples.shift();

    const percent = total > 0 ? Math.max(0, Math.min(100, Math.floor((done / total) * 100))) : 100;
    const first = this.samples[0] ?? { at, done };
    const rate = at - first.at >= SAMPLE_MS ? ((done - first.done) * 1000) / (at - first.at) : 0;
    if (!(rate > 0)) return { percent, text: `${percent}%` };
    const speed = unit === 'bytes' ? formatBytes(rate) : `${Math.round(rate)} items`;
    const left = done < total ? ` ${formatSeconds(Math.ceil((total - done) / rate))} left` : '';
    return { percent, text: `${percent}% ${speed}/s${left}` };
  }
}
