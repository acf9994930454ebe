import { readFileSync } from 'node:fs';
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { type Message, PermanentError, RetryLaterError } from '../../src/index';

export interface WebhookSettings {
  webhook_format: 'json' | 'slack';
  webhook_logfiles: boolean;
  webhook_authorization: string;
  webhook_ca: string;
}

/** Chat services cut or refuse a longer post. */
const MAX_TEXT = 3500;
const MAX_ANSWER = 200;
/** Timeout, too early, too many requests. */
const PASSING_STATUSES = [408, 425, 429];

/** No error names the URL: it is the hook's secret. */
export async function post(address: string, message: Message, settings: WebhookSettings): Promise<void> {
  if (!URL.canParse(address)) throw new PermanentError('the URL is not valid');
  const url = new URL(address);
  const { webhook_authorization: authorization, webhook_ca: ca } = settings;
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const options = {
      method: 'POST',
      agent: false,
      ca: ca ? readFileSync(ca) : undefined,
      headers: {
        'Content-Type': 'application/json',
        'User-Agent': 'screener',
        'Idempotency-Key': message.key,
        ...(authorization ? { Authorization: authorization } : {}),
      },
    };
    const request = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, options, resolve);
    request.on('error', reject).end(JSON.stringify(payload(message, settings)));
  });
  const status = response.statusCode ?? 0;
  if (status >= 200 && status < 300) return void response.destroy();
  // A redirect is not followed: it would turn the post into a GET, or take the token elsewhere.
  const answer = status < 400 ? 'a redirect; give the final URL' : await startOf(response);
  const problem = `HTTP ${status}${answer && `: ${answer.replaceAll(url.pathname.length > 1 ? url.pathname : '\0', '/...')}`}`;
  if (status < 500 && !PASSING_STATUSES.includes(status)) throw new PermanentError(problem);
  throw new RetryLaterError(problem, secondsUntil(response.headers['retry-after']));
}

export function payload(message: Message, settings: WebhookSettings): object {
  const { key, event, urgent, subject, body } = message;
  const notifications = message.notifications.map((each) =>
    settings.webhook_logfiles ? each : { ...each, logTail: null },
  );
  const tail = notifications[0]?.logTail;
  const told = `${subject}\n${body}`;
  const room = MAX_TEXT - told.length;
  const whole =
    room < 0 ? `${told.slice(0, MAX_TEXT)}...` : `${told}${tail && room > 0 ? `\n${tail.slice(-room)}` : ''}`;
  // To Slack, <!channel> in a title would be a call to everyone.
  const text = Buffer.from(whole).toString().replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  if (settings.webhook_format === 'slack') return { text };
  const id = notifications.length === 1 ? notifications[0]?.id : null;
  return { version: 1, text, key, event, id, urgent, subject, notifications };
}

async function startOf(response: IncomingMessage): Promise<string> {
  let text = '';
  for await (const chunk of response.setEncoding('utf8')) {
    text += chunk;
    if (text.length >= MAX_ANSWER) break;
  }
  return text.slice(0, MAX_ANSWER).trim();
}

/** Retry-After gives seconds or a date. */
function secondsUntil(header = ''): number {
  return /^\d+$/.test(header) ? Number(header) : Math.max(0, (Date.parse(header) - Date.now()) / 1000) || 0;
}
