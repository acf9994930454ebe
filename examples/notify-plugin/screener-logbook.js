// A plugin that keeps a logbook: one line for each notification, and a fresh file once it has grown large.
// Copy it to ~/.mars/plugins/ and try it:  screener --logbook_file=~/logbook.txt notify --test
const { appendFileSync, existsSync, renameSync, statSync } = require('node:fs');
const { dirname } = require('node:path');
const { PermanentError } = require('screener');

/** @type {import('screener').Plugin<{ logbook_file: string, logbook_max_bytes: number }>} */
module.exports = {
  apiVersion: 1,
  variables: {
    logbook_file: { help: 'Takes a line for each notification.', type: 'path' },
    logbook_max_bytes: { help: 'The size at which cron starts a new logbook.', type: 'count', default: 1_000_000 },
  },
  events: ['errors', 'done', 'warning'],
  enabledBy: 'logbook_file',

  send(message, { settings }) {
    // Any other error, such as a full disk, has the message tried again.
    if (!existsSync(dirname(settings.logbook_file))) throw new PermanentError('the folder of logbook_file is missing');
    const [{ at, id, event }] = message.notifications;
    appendFileSync(settings.logbook_file, `${at} ${event} ${id}: ${message.brief}\n`);
  },

  cron({ settings: { logbook_file: file, logbook_max_bytes: limit } }) {
    if (existsSync(file) && statSync(file).size > limit) renameSync(file, `${file}.${Date.now()}`);
  },
};
