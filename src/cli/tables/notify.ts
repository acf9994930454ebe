import type { ScreenerVerb } from '../screener-variables';

export const notifyVerbs: readonly ScreenerVerb[] = [
  {
    name: 'notify',
    usage: '<id> [<event>] <text> | --test [<event>]',
    summary: 'Send a notification, or test the set-up',
    details:
      'The event is "warning" unless you name a state or a word of your own, and the text takes the place of ' +
      "the title in the subject. It goes to your recipients of that event and to the session's. Options go before the id.\n\n" +
      'With --test, every recipient (or those of one event) gets a message at once, and you see each result.',
    flags: {
      test: { help: 'Send a test message; exit code 1 unless every recipient took it' },
      json: { help: 'With --test, print an array of { plugin, recipient, ok, error }' },
    },
    arity: [0, Infinity],
    // The text may look like an option.
    verbatimAfter: 1,
    load: () => import('../verbs/notify'),
  },
  {
    name: 'outbox',
    usage: '[retry | drop] [<number>...]',
    summary: 'Show, retry or drop notifications that are not delivered',
    details:
      '"retry" sends the numbered ones, or all, at once, and waits for the result. ' +
      '"drop" removes the numbered ones, or with --all every one that is not sent.',
    flags: {
      json: { help: 'Print JSON' },
      all: { help: 'Also show those sent in the last week; with "drop", drop all that are not sent' },
      'new-settings': { help: 'With "retry", use your settings and environment, not those that they were made with' },
    },
    arity: [0, Infinity],
    load: () => import('../verbs/outbox'),
  },
];
