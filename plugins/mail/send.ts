import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Message, PluginContext } from '../../src/index';
import type { MailSettings } from './settings';

/** Sends `text`, after the site's own opening lines for that kind of message. */
export async function sendMail(
  kind: 'email' | 'sms',
  message: Message,
  text: string,
  context: PluginContext<MailSettings>,
): Promise<void> {
  const body = opening(kind, message, context.pluginFolders) + text;
  const { email_cmd } = context.settings;
  if (email_cmd === '') return (await import('./smtp')).sendBySmtp(message, body, context);
  await context.run(`${email_cmd.trimEnd()} "$@"`, {
    args: ['-s', message.subject, ...message.recipients],
    // To some mail programs a line of the log could be a command (~!) or the end (a lone dot).
    input: body.replace(/^(?=~|\.$)/gm, ' '),
  });
}

function opening(kind: string, { notifications }: Message, folders: readonly string[]): string {
  const events = new Set(notifications.map(({ event }) => event));
  const files = [`screener-${kind}.txt`, ...[...events].map((event) => `screener-${kind}-${event}.txt`)];
  const texts = folders.flatMap((folder) => files.map((file) => readText(join(folder, file)))).filter(Boolean);
  return texts.map((text) => `${text}\n${kind === 'email' ? '\n' : ''}`).join('');
}

/** Whatever is wrong with such a file, the mail must go out. */
function readText(path: string): string {
  try {
    const bytes = readFileSync(path);
    return decode(bytes).replace(/\r\n?/g, '\n').trimEnd();
  } catch {
    return '';
  }
}

function decode(bytes: Buffer): string {
  const marked = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  const text = new TextDecoder(marked ?? 'utf-8').decode(bytes);
  // One stray byte does not make a UTF-8 file a Windows one.
  const isLegacy = !marked && text.includes('\ufffd') && !/[\x80-\ufffc]/.test(text);
  return isLegacy ? (require('iconv-lite') as typeof import('iconv-lite')).decode(bytes, 'windows-1252') : text;
}
