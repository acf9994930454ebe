import { plainLine } from '../system/text';
import { ProgressMeter } from './progress';

const BAR_MS = 200;
const INFO_MS = 2000;
/** Even when the percentage stands still, so that screener does not take a slow copy for a silent one. */
const INFO_HEARTBEAT_MS = 60_000;

/** `protocol` prints screener's markers; `terminal` is for a person; `messages` leaves stdout to the verb's data. */
export type Audience = 'protocol' | 'terminal' | 'messages';

export function audienceOf(environment: NodeJS.ProcessEnv): Audience {
  return environment.use_screener === '1' || !process.stdout.isTTY ? 'protocol' : 'terminal';
}

/** Everything that football prints, with secrets masked. */
export class Output {
  readonly warnings: string[] = [];
  /** Gets every line but progress, for the resource's own log. */
  record: (line: string) => void = () => {};
  private readonly secrets = new Set<string>();
  private readonly meter = new ProgressMeter();
  private shown = { at: -Infinity, percent: -1 };
  private infoText = '';
  private currentPhase = '';

  constructor(private readonly audience: Audience) {}

  hide(secret: string): void {
    for (const part of [secret, ...secret.split('\n')].map((text) => text.trim())) {
      if (part.length >= 4) this.secrets.add(part);
    }
  }

  mask(text: string): string {
    let masked = text;
    for (const secret of this.secrets) masked = masked.replaceAll(secret, '***');
    return plainLine(masked);
  }

  say(text: string): void {
    const line = this.mask(text);
    this.record(line);
    // A name or a hook's output must not be taken for a marker.
    this.write(this.audience === 'protocol' ? defuse(line) : line);
  }

  warn(text: string): void {
    const line = this.mask(text);
    if (this.warnings.includes(line)) return;
    this.warnings.push(line);
    this.say(`Warning: ${line}`);
  }

  marker(line: string): void {
    // Typed keys are echoed in front of what we print next, and would hide the line that matters most.
    const fresh = line.startsWith('SCREENER_CRITICAL') && process.stdout.isTTY ? '\n' : '';
    if (this.audience === 'protocol') this.write(fresh + line);
  }

  phase(word: string): void {
    if (word === this.currentPhase) return;
    this.currentPhase = word;
    this.info('');
    this.shown = { at: -Infinity, percent: -1 };
    this.record(`PHASE ${word}`);
    if (this.audience !== 'messages') this.write(this.audience === 'protocol' ? `PHASE ${word}` : `== ${word}`);
  }

  /** What `screener list` shows beside the session; on a terminal, the line that is redrawn. */
  info(text: string): void {
    const line = defuse(this.mask(text));
    if (line === '' && this.infoText === '') return;
    this.infoText = line;
    this.marker(`SCREENER_INFO=${line}`);
    if (this.audience === 'terminal') this.redraw();
  }

  progress(done: number, total: number, unit: 'bytes' | 'items'): void {
    const at = performance.now();
    const since = at - this.shown.at;
    const finishes = done >= total && this.shown.percent < 100;
    if (since < (this.audience === 'terminal' ? BAR_MS : INFO_MS) && !finishes) return;
    const { percent, text } = this.meter.measure(done, total, unit, at);
    if (this.audience !== 'terminal' && percent === this.shown.percent && since < INFO_HEARTBEAT_MS) return;
    this.shown = { at, percent };
    this.info(this.audience === 'terminal' ? `[${'#'.repeat(Math.floor(percent / 4)).padEnd(25, '.')}] ${text}` : text);
  }

  private write(line: string): void {
    if (this.audience === 'messages') process.stderr.write(`${line}\n`);
    else if (this.audience === 'protocol' || this.infoText === '') process.stdout.write(`${line}\n`);
    else {
      process.stdout.write(`\r\x1b[K${line}\n`);
      this.redraw();
    }
  }

  private redraw(): void {
    process.stdout.write(`\r\x1b[K${this.infoText.slice(0, (process.stdout.columns || 80) - 1)}`);
  }
}

function defuse(line: string): string {
  return line.replace(/SCREENER_|PHASE |FAILURE \(status=/g, (marker) => marker.toLowerCase());
}
