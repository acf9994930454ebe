import type { Plugin } from '../src/index';
import type { WebhookSettings } from './hook/post';

const webhook: Plugin<WebhookSettings> = {
  apiVersion: 1,
  variables: {
    webhook_format: {
      help: 'json posts every fact, with a "text" for Slack-style hooks; slack posts the "text" alone.',
      choices: ['json', 'slack'],
    },
    webhook_logfiles: { help: 'Post the end of the log too.', type: 'flag' },
    webhook_authorization: { help: 'The Authorization header of each post, such as "Bearer <token>".', secret: true },
    webhook_ca: { help: "A PEM file with the authority that signed the hook's certificate.", type: 'path' },
  },
  recipients: { noun: 'http or https URLs', pattern: String.raw`https?://[^\s/?#]+\S*`, secret: true },
  digests: true,
  async send(message, { settings }): Promise<void> {
    const { post } = await import('./hook/post');
    for (const url of message.recipients) await post(url, message, settings);
  },
};

export default webhook;
