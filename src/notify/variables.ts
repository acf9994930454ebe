import { asCount, asNumber, type Values, type Variable } from '../config/variable';

const MAX_LOG_LINES = 1000;
const MAX_SECONDS = 86_400;

function asLines(text: string): number {
  if (!/^\d{1,4}$/.test(text) || Number(text) > MAX_LOG_LINES) throw new Error(`a number from 0 to ${MAX_LOG_LINES}`);
  return Number(text);
}

function asSeconds(text: string): number {
  const seconds = /^\d+(\.\d+)?$/.test(text) ? Number(text) : 0;
  if (seconds < 0.1 || seconds > MAX_SECONDS) throw new Error(`seconds, from 0.1 to ${MAX_SECONDS}`);
  return seconds;
}

export const notifyVariables = {
  notify_burst: {
    help: 'How many notifications a recipient gets one by one within notify_window; more become a digest. 0 is no limit.',
    default: '5',
    parse: asCount,
  },
  notify_window: { help: 'Seconds; also the longest wait for a digest.', default: '60', parse: asSeconds },
  notify_retry_delay: {
    help: 'Seconds before a notification is tried again. The pause doubles up to 10 minutes, for a critical up to 1.',
    default: '5',
    parse: asSeconds,
  },
  notify_give_up: {
    help: 'Seconds of failed tries after which a notification is left for "outbox retry".',
    default: '86400',
    parse: asNumber,
  },
  notify_log_lines: { help: 'The most lines of a log in a notification.', default: '50', parse: asLines },
  plugin_timeout: {
    help: 'Seconds that a plugin gets for one message, or for its cron hook.',
    default: '60',
    parse: asSeconds,
  },
  plugin_load_timeout: {
    help: 'Seconds that a command waits for a plugin to load before it goes on without it.',
    default: '10',
    parse: asSeconds,
  },
} satisfies Record<string, Variable>;

export type NotifySettings = Values<typeof notifyVariables>;
