import { asFlag, asText, type Variable, type VariableTable } from '../config/variable';
import { didYouMean } from '../system/suggest';
import type { Recipients } from './api';
import { EVENT_GROUPS, EVENTS, isEventName } from './events';
import type { Description } from './load-plugin';
import { recipientsOf, wordsOf } from './routes';

/** These are always in the help; the other events get their variable when someone sets it. */
const LISTED = ['critical', 'serious', 'failed', 'warning', 'waiting', 'done', ...EVENT_GROUPS];
const KNOWN = [...EVENTS, ...EVENT_GROUPS];

const MEANINGS: Readonly<Record<string, string>> = {
  errors: 'every error state',
  all: 'every event',
  warning: '"screener notify"',
  breaker: "a campaign's breaker",
  summary: "a campaign's end",
  critical: "the state critical, and of a campaign's breaker",
};

/** The variables that say who hears of what through a plugin. `names` are those that someone has set. */
export function routeVariables(plugin: string, description: Description, names: ReadonlySet<string>): VariableTable {
  const { recipients, variables = {} } = description;
  if (!recipients) return { [`${plugin}_events`]: eventsVariable(plugin, description) };
  const table: Record<string, Variable> = {};
  const own = Object.keys(variables);
  const named = suffixesOf(plugin, names).filter((word) => !own.includes(`${plugin}_${word}`) && word !== 'together');
  for (const event of new Set([...LISTED, ...named])) {
    if (KNOWN.includes(event)) table[`${plugin}_${event}`] = recipientsVariable(event, recipients);
    // It may be a job's own event, or a stranger in the environment, whose value is not ours to refuse.
    else if (isOwnEvent(event) && !own.some((name) => isTypoOf(`${plugin}_${event}`, name))) {
      table[`${plugin}_${event}`] = { ...recipientsVariable(event, recipients), parse: asText, secret: true };
    }
  }
  const { togetherWith } = recipients;
  if (togetherWith !== undefined) {
    table[`${plugin}_together`] = {
      help: `1 sends one message to all ${recipients.noun} of an event, 0 one to each.`,
      default: (textOf): string => (textOf(togetherWith) ? '1' : '0'),
      shownDefault: `1 if ${togetherWith} is set`,
      parse: asFlag,
    };
  }
  return table;
}

export function suffixesOf(plugin: string, names: Iterable<string>): string[] {
  return [...names].filter((name) => name.startsWith(`${plugin}_`)).map((name) => name.slice(plugin.length + 1));
}

/** A word that is a slip away from one of our events is a mistake, and must not lose notifications in silence. */
function isOwnEvent(word: string): boolean {
  return isEventName(word) && word !== 'events' && !KNOWN.some((known) => isTypoOf(word, known));
}

function isTypoOf(word: string, known: string): boolean {
  const differing = [...word].filter((letter) => !known.includes(letter)).length;
  return differing <= 1 && Math.abs(word.length - known.length) <= 2 && didYouMean(word, [known]) !== '';
}

function recipientsVariable(event: string, { noun, pattern, secret }: Recipients): Variable<string> {
  const meaning =
    MEANINGS[event] ?? (EVENTS.includes(event) ? `the state ${event}` : `"screener notify <id> ${event}"`);
  const parse = (text: string): string => {
    const fits = (recipient: string): boolean => new RegExp(`^(?:${pattern ?? '.*'})$`, 'u').test(recipient);
    if (!recipientsOf(text).every(fits)) throw new Error(`${noun}, with spaces or commas between them`);
    return text;
  };
  return { help: `The ${noun} that hear of ${meaning}.`, default: '', parse, secret };
}

function eventsVariable(plugin: string, { events = [], enabledBy }: Description): Variable<string> {
  const text = events.join(' ');
  return {
    help: `The events for the plugin ${plugin}: states, warning, breaker, summary; errors, all or none.`,
    default: (textOf): string => (enabledBy === undefined || textOf(enabledBy) ? text : ''),
    shownDefault: enabledBy === undefined ? text : `${text}, if ${enabledBy} is set`,
    parse: (list): string => {
      const wrong = wordsOf(list).find((word) => !KNOWN.includes(word) && word !== 'none' && !isOwnEvent(word));
      if (wrong !== undefined) throw new Error(`a list of ${KNOWN.join(', ')} or events of your own`);
      return list;
    },
  };
}
