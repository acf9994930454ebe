import type { Plugin } from '../src/index';
import { addresses, type MailSettings, mailVariables } from './mail/settings';

/** Short mail to a gateway. It has its own recipients, and shares every other setting with `email`. */
const sms: Plugin<MailSettings> = {
  apiVersion: 1,
  variables: mailVariables,
  recipients: addresses('SMS gateway addresses'),
  digests: true,
  async send(message, context): Promise<void> {
    await (await import('./mail/send')).sendMail('sms', message, `${message.brief}\n`, context);
  },
};

export default sms;
