import { namesFor } from './events';

type Texts = Readonly<Record<string, string>>;

export interface Route {
  plugin: string;
  /** Empty for a plugin without recipients; several, with spaces between them, where they go together. */
  recipient: string;
}

export function wordsOf(list: string | undefined): string[] {
  return list?.match(/[^\s,;]+/g) ?? [];
}

/** A URL may hold commas and semicolons, so one ends only at a space or at the next URL. */
export function recipientsOf(list: string | undefined): string[] {
  return (list?.split(/[,;]*(?:\s+|$)|[,;]+(?=\w+:\/\/)/) ?? []).flatMap((word) =>
    word.includes('://') ? word : wordsOf(word),
  );
}

/** Who hears of an event. It takes only the settings, because no plugin's code may run where states change. */
export function routesFor(texts: Texts, event: string): Route[] {
  const names = namesFor(event);
  return wordsOf(texts['notify_plugins']).flatMap((plugin) => {
    const events = texts[`${plugin}_events`];
    if (events !== undefined && texts[`${plugin}_all`] === undefined) {
      return wordsOf(events).some((name) => names.includes(name)) ? [{ plugin, recipient: '' }] : [];
    }
    const recipients = [...new Set(names.flatMap((name) => recipientsOf(texts[`${plugin}_${name}`])))];
    const together = recipients.length > 0 && /^(1|true|yes|on)$/i.test(texts[`${plugin}_together`] ?? '');
    return (together ? [recipients.join(' ')] : recipients).map((recipient) => ({ plugin, recipient }));
  });
}

export function sameRoute(one: Route, other: Route): boolean {
  return one.plugin === other.plugin && one.recipient === other.recipient;
}

/** Whoever knows a hook's URL can post to it, so only its host is shown. */
export function shownRecipient(recipient: string): string {
  return recipient.replace(/(\w+:\/\/)(?:[^/\s]*@)?([^/?#\s]*)(\S*)/g, (_, scheme, host, rest) =>
    rest.length > 1 ? `${scheme}${host}/...` : `${scheme}${host}`,
  );
}

export function shownRoute({ plugin, recipient }: Route): string {
  return recipient ? `${plugin} to ${shownRecipient(recipient)}` : plugin;
}
