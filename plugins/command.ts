import { PermanentError, type Plugin } from '../src/index';

/** Linux takes no variable over 128 KiB, and none with a NUL. */
const MAX_VALUE = 16_000;

const command: Plugin<{ notify_cmd: string }> = {
  apiVersion: 1,
  variables: {
    notify_cmd: {
      help: 'A bash command line that is run for each notification, with one line of JSON on stdin and NOTIFY_EVENT, NOTIFY_ID, NOTIFY_SUBJECT and more in its environment.',
    },
  },
  events: ['errors', 'warning', 'waiting', 'done', 'summary'],
  enabledBy: 'notify_cmd',
  async send({ notifications, subject, body }, { settings, run }): Promise<void> {
    if (settings.notify_cmd === '') throw new PermanentError('command_events is set, but notify_cmd is empty');
    for (const notification of notifications) {
      const { key, event, id, title, text, session, logdir } = notification;
      const values = {
        KEY: key,
        EVENT: event,
        ID: id,
        TITLE: title,
        TEXT: text,
        SUBJECT: subject,
        BODY: body,
        STATE: session?.state,
        EXIT_CODE: session?.exitCode,
        CAUSE: session?.cause,
        LOG: session?.log,
        LOGDIR: logdir,
      };
      const env = Object.entries(values).map(([name, value]) => [
        `NOTIFY_${name}`,
        String(value ?? '')
          .replaceAll('\0', '')
          .slice(0, MAX_VALUE),
      ]);
      await run(settings.notify_cmd, {
        input: `${JSON.stringify({ version: 1, ...notification, subject })}\n`,
        env: Object.fromEntries(env),
      });
    }
  },
};

export default command;
