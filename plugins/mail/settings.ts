import type { PluginVariable, Recipients } from '../../src/index';

export interface MailSettings {
  email_cmd: string;
  email_from: string;
  email_logfiles: boolean;
  smtp_host: string;
  smtp_port: number;
  smtp_tls: 'auto' | 'starttls' | 'tls' | 'none';
  smtp_ca: string;
  smtp_user: string;
  smtp_password: string;
  smtp_password_file: string;
}

export const mailVariables: Readonly<Record<keyof MailSettings, PluginVariable>> = {
  email_cmd: {
    help: 'A mail program to use in place of SMTP, run as <email_cmd> -s <subject> <addresses> with the body on stdin.',
    // The options of mailx often hold a password.
    secret: true,
  },
  email_from: { help: 'The sender of mail and SMS; by default screener@<this host>.' },
  email_logfiles: { help: 'Put the end of the log into each mail.', type: 'flag', default: true },
  smtp_host: { help: 'The mail server.', default: 'localhost' },
  smtp_port: { help: "The mail server's port; 0 is 465 for tls, 587 with smtp_user, else 25.", type: 'count' },
  smtp_tls: {
    help: 'starttls or tls insists on that kind of encryption, none forbids it. auto takes what the server offers, and sends a password only encrypted or to this machine.',
    choices: ['auto', 'starttls', 'tls', 'none'],
  },
  smtp_ca: { help: "A PEM file with the authority that signed the mail server's certificate.", type: 'path' },
  smtp_user: { help: 'The login at the mail server.' },
  smtp_password: { help: 'The password of smtp_user.', secret: true },
  smtp_password_file: { help: 'A file whose first line is that password, read for each mail.', type: 'path' },
};

export function addresses(noun: string): Recipients {
  // A leading "-" would be an option of email_cmd; with "|" or "/", mailx runs a command or writes a file.
  const part = String.raw`[^\s\p{Cc}@<>()"\\|/:]`;
  return { noun, pattern: `(?!-)${part}+(?:@${part}+)?`, togetherWith: 'email_cmd' };
}
