import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { createTransport } from 'nodemailer';
import { type Message, PermanentError, type PluginContext } from '../../src/index';
import type { MailSettings } from './settings';

const TLS_PORT = 465;
const SUBMISSION_PORT = 587;
const PLAIN_PORT = 25;
const CONNECT_MILLISECONDS = 20_000;

export async function sendBySmtp(
  message: Message,
  body: string,
  { settings }: PluginContext<MailSettings>,
): Promise<void> {
  const options = transportOptions(settings);
  const server = `${options.host}:${options.port}`;
  const transport = createTransport(options);
  const qualified = (address: string): string => (address.includes('@') ? address : `${address}@${hostname()}`);
  const sending = transport.sendMail({
    from: settings.email_from || `screener@${hostname()}`,
    to: message.recipients.map((address) => ({ name: '', address: qualified(address) })),
    subject: message.subject,
    text: body,
    messageId: `<${message.key}@screener.invalid>`,
    date: new Date(message.notifications.at(-1)?.at ?? Date.now()),
    priority: message.urgent ? 'high' : 'normal',
    // Keeps out-of-office replies away (RFC 3834).
    headers: { 'Auto-Submitted': 'auto-generated', 'X-Screener-Event': message.event },
  });
  const { rejected } = await sending.catch((error: Error & { responseCode?: number }) => {
    const text = `${server}: ${error.message.trim()}${advice(error.message)}`;
    throw (error.responseCode ?? 0) >= 500 ? new PermanentError(text) : new Error(text);
  });
  // The others have it, so another try would repeat it.
  if (rejected.length > 0) throw new PermanentError(`${server} refused ${rejected.join(', ')}, and took the others`);
}

export interface TransportOptions {
  host: string;
  port: number;
  secure: boolean;
  requireTLS: boolean;
  ignoreTLS: boolean;
  tls: { ca: string | undefined; rejectUnauthorized: boolean };
  auth: { user: string; pass: string } | undefined;
  connectionTimeout: number;
  greetingTimeout: number;
}

export function transportOptions(settings: MailSettings): TransportOptions {
  const { smtp_host: host, smtp_tls: mode, smtp_user: user, smtp_ca: ca } = settings;
  const port = settings.smtp_port || (mode === 'tls' ? TLS_PORT : user ? SUBMISSION_PORT : PLAIN_PORT);
  const secure = mode === 'tls' || (mode === 'auto' && port === TLS_PORT);
  // A relay on this machine usually has a certificate that nobody has signed, and no network lies between.
  const lenient = mode === 'auto' && ca === '' && /^(localhost|127(\.\d+){3}|::1)$/.test(host);
  return {
    host,
    port,
    secure,
    requireTLS: mode === 'starttls' || (mode === 'auto' && !secure && !lenient && (user !== '' || ca !== '')),
    ignoreTLS: mode === 'none',
    tls: { ca: ca ? readSetting('smtp_ca', ca) : undefined, rejectUnauthorized: !lenient },
    auth: user ? { user, pass: password(settings) } : undefined,
    connectionTimeout: CONNECT_MILLISECONDS,
    greetingTimeout: CONNECT_MILLISECONDS,
  };
}

function password({ smtp_password, smtp_password_file: file }: MailSettings): string {
  const text = file ? readSetting('smtp_password_file', file).split(/[\r\n]/)[0] : smtp_password;
  if (!text)
    throw new PermanentError('smtp_user is set, but neither smtp_password nor smtp_password_file gives a password');
  return text;
}

function readSetting(name: string, path: string): string {
  try {
    return readFileSync(path, 'utf8').replace(/^\uFEFF/, '');
  } catch (error) {
    throw new Error(`${name} cannot be read: ${(error as Error).message}`);
  }
}

function advice(problem: string): string {
  if (/self.signed|unable to (verify|get)/.test(problem)) return '; name its authority in smtp_ca';
  if (/wrong version number|Greeting never received/.test(problem)) return '; check smtp_tls and smtp_port';
  return problem.includes('ECONNREFUSED') ? '; check smtp_host and smtp_port, or set email_cmd' : '';
}
