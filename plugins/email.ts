import type { Plugin } from '../src/index';
import { addresses, type MailSettings, mailVariables } from './mail/settings';

const email: Plugin<MailSettings> = {
  apiVersion: 1,
  variables: mailVariables,
  recipients: addresses('mail addresses'),
  digests: true,
  async send(message, context): Promise<void> {
    const tail = context.settings.email_logfiles ? message.notifications[0]?.logTail : null;
    const text = tail ? `${message.body}\nThe end of the log:\n\n${tail}\n` : message.body;
    await (await import('./mail/send')).sendMail('email', message, text, context);
  },
};

export default email;
