import type { NotifySettings } from './variables';

const MAX_PAUSE_SECONDS = 600;
const MAX_URGENT_PAUSE_SECONDS = 60;
const MAX_ASKED_PAUSE_SECONDS = 3600;

export type Pace = { kind: 'single' } | { kind: 'digest' } | { kind: 'hold'; until: number };

/**
 * How to go on with `due` notifications for one recipient. `sent` has a time for each notification within the
 * window, the last one first; those of a digest all count, so a lasting burst gives one digest for each window.
 */
export function pace(due: number, sent: readonly number[], settings: NotifySettings): Pace {
  const { notify_burst: burst, notify_window: window } = settings;
  if (burst === 0 || sent.length + due <= burst) return { kind: 'single' };
  const oldest = sent[burst - 1];
  return oldest === undefined ? { kind: 'digest' } : { kind: 'hold', until: Math.ceil(oldest + window * 1000) };
}

/** In milliseconds. To wait as long as it has been failing doubles the pause with each try. */
export function retryPause(failingFor: number, urgent: boolean, settings: NotifySettings, askedSeconds = 0): number {
  const longest = (urgent ? MAX_URGENT_PAUSE_SECONDS : MAX_PAUSE_SECONDS) * 1000;
  const own = Math.max(settings.notify_retry_delay * 1000, Math.min(failingFor, longest));
  return Math.ceil(Math.max(own, Math.min(askedSeconds * 1000, urgent ? longest : MAX_ASKED_PAUSE_SECONDS * 1000)));
}
