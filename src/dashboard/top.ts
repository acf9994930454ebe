import type { WorkspaceSettings } from '../store/workspace';
import { attachSession } from '../supervisor/operations/terminals';
import { errorCode, UserError } from '../system/errors';
import { explainError } from '../system/limits';
import type { Operator } from './actions/plan';
import { onKey, onPaste, onWheel } from './keys';
import { Feed } from './model/feed';
import type { Canvas } from './screen/canvas';
import type { Input } from './screen/input';
import { Surface } from './screen/surface';
import { Dashboard, type Shell } from './state';
import { drawFrame } from './views/frame';

const TICK_MILLISECONDS = 250;
/** After an update that took a while we wait this many times as long, so a busy night costs a bounded share of a core. */
const REST_FACTOR = 25;
const LONGEST_REST_MILLISECONDS = 1000;
/** A held arrow key asks no holder for a picture. */
const PREVIEW_DELAY_MILLISECONDS = 40;
/** When an attached job ends, what the user goes on typing is meant for it. We listen again after such a pause. */
const TYPING_PAUSE_MILLISECONDS = 500;

/** Shows the dashboard until the user leaves. */
export async function runTop(settings: WorkspaceSettings, operator: Operator, filter: string): Promise<void> {
  const top = new Top(new Feed(settings), operator);
  try {
    await top.run(filter);
  } finally {
    top.stop();
  }
}

class Top implements Shell {
  private readonly dashboard: Dashboard;
  private readonly surface = new Surface({
    inputs: (inputs) => this.onInputs(inputs),
    resized: () => this.changed(),
    hungUp: () => this.quit(),
    warned: (text) => this.dashboard.complain(text),
  });
  private canvas: Canvas | undefined;
  private drawnSecond = 0;
  private previewedAt = 0;
  private ticker: NodeJS.Timeout | undefined;
  private previewTimer: NodeJS.Timeout | undefined;
  /** Keys that were typed after the one that leaves the table are not for the table. */
  private leaving = false;
  private deafUntil = 0;
  private end = (): void => {};
  private fail = (_: unknown): void => {};

  constructor(feed: Feed, operator: Operator) {
    this.dashboard = new Dashboard(feed, operator, this);
  }

  run(filter: string): Promise<void> {
    return new Promise((resolve, reject) => {
      this.end = resolve;
      this.fail = reject;
      // An error is reported only once the terminal is restored, or it would vanish with our screen.
      process.on('uncaughtException', this.fail);
      this.dashboard.update();
      this.dashboard.table.setFilter(filter);
      this.surface.open();
      this.tick();
    });
  }

  stop(): void {
    process.off('uncaughtException', this.fail);
    clearTimeout(this.ticker);
    clearTimeout(this.previewTimer);
    if ('pager' in this.dashboard.mode) this.dashboard.mode.pager.close();
    this.surface.close();
  }

  quit(): void {
    this.leaving = true;
    this.end();
  }

  suspend(): void {
    this.surface.suspend();
  }

  repaint(): void {
    this.surface.clear();
  }

  attach(id: string): void {
    const { dashboard } = this;
    if (dashboard.operator.dryRun) return dashboard.say(`Dry run. Would attach to ${id}.`);
    dashboard.operator.note(['attach', id]);
    this.leaving = true;
    this.surface.close();
    void attachSession(dashboard.feed.workspace, id, false)
      .then((end) => {
        if (end.kind !== 'detached') this.deafUntil = Infinity;
        if (end.kind === 'unreachable')
          dashboard.complain(`The terminal of ${id} cannot be reached; the job is not affected.`);
        else dashboard.say(end.kind === 'detached' ? `Detached from ${id}.` : `${id} has ended.`);
      })
      .catch((error) => dashboard.complain(explainError(error)))
      .then(() => {
        if (process.stdin.readableEnded || process.stdin.destroyed) return this.quit();
        this.leaving = false;
        this.surface.open();
        dashboard.update(true);
        this.deafUntil = Math.min(this.deafUntil, performance.now() + TYPING_PAUSE_MILLISECONDS);
        dashboard.preview.forget();
        this.changed();
      });
  }

  changed(): void {
    if (!this.surface.isOpen) return;
    this.drawnSecond = Math.floor(Date.now() / 1000);
    this.canvas = this.surface.blankCanvas();
    drawFrame(this.canvas, this.dashboard, Date.now());
    this.surface.show(this.canvas);
    clearTimeout(this.previewTimer);
    this.previewTimer = setTimeout(() => void this.updatePreview(), PREVIEW_DELAY_MILLISECONDS);
  }

  private tick(): void {
    const began = performance.now();
    if (this.surface.isOpen) {
      const changed = this.dashboard.update();
      if (changed || this.drawnSecond !== Math.floor(Date.now() / 1000) || 'pager' in this.dashboard.mode)
        this.changed();
      else void this.updatePreview();
    }
    const rest = Math.min((performance.now() - began) * REST_FACTOR, LONGEST_REST_MILLISECONDS);
    this.ticker = setTimeout(() => this.tick(), Math.max(TICK_MILLISECONDS, rest));
  }

  private async updatePreview(): Promise<void> {
    const { table, preview, feed, pane, mode } = this.dashboard;
    const session = table.selected?.session;
    if (!session || pane !== 'output' || 'pager' in mode) return;
    if (preview.output?.id === session.id && performance.now() - this.previewedAt < TICK_MILLISECONDS) return;
    this.previewedAt = performance.now();
    if (await preview.update(feed.workspace, session.id, session.since)) this.changed();
  }

  private onInputs(inputs: readonly Input[]): void {
    if (performance.now() < this.deafUntil) {
      // Someone who moves the cursor, or presses Esc or q, has seen the table.
      const typing = inputs.every((input) => input.kind === 'key' && /^([^q]|Enter|Backspace|Tab)$/u.test(input.key));
      this.deafUntil = typing ? performance.now() + TYPING_PAUSE_MILLISECONDS : 0;
      if (typing) return;
    }
    for (const input of inputs) {
      if (this.leaving) return;
      this.dashboard.message = undefined;
      try {
        if (input.kind === 'key') onKey(this.dashboard, input.key);
        else if (input.kind === 'paste') onPaste(this.dashboard, input.text);
        else if (input.kind === 'wheel') onWheel(this.dashboard, input.lines);
        else this.canvas?.click(input.x, input.y);
      } catch (error) {
        if (!(error instanceof UserError) && !errorCode(error)) throw error;
        this.dashboard.complain(explainError(error));
      }
      // The places to click belong to the mode that they were drawn in.
      if (input.kind !== 'wheel' && this.dashboard.mode.kind !== 'table') this.canvas = undefined;
    }
    this.changed();
  }
}
