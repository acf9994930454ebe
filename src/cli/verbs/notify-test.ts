import { randomBytes } from 'node:crypto';
import type { Notification } from '../../notify/api';
import { callPlugin } from '../../notify/call-plugin';
import { EVENTS, isEventName } from '../../notify/events';
import { composeMessage } from '../../notify/message';
import { findPlugins } from '../../notify/plugin-files';
import { type Route, routesFor, sameRoute, shownRecipient, shownRoute } from '../../notify/routes';
import { UsageError, UserError } from '../../system/errors';
import { plainLine } from '../../system/text';
import { userName } from '../caller';
import { printJson, printLines, say } from '../output/print';
import type { ScreenerCall, ScreenerConfig } from '../screener-variables';

const AT_ONCE = 8;

interface Target extends Route {
  events: string[];
}

/** Past the outbox, so that each result can be shown and nothing is left to retry. */
export async function run({ args, flags, config }: ScreenerCall): Promise<number> {
  const [event, ...rest] = args.filter((word) => word !== '--json');
  if (rest.length > 0 || (event !== undefined && !isEventName(event))) {
    throw new UsageError(
      `--test takes one event, such as "failed", but was given "${args.join(' ')}". Options go first.`,
    );
  }
  const targets = targetsOf(config, event === undefined ? EVENTS : [event]);
  if (targets.length === 0) {
    const example = `email_${event ?? 'errors'}=storage-team@example.org`;
    throw new UserError(`Nobody would be notified${event ? ` of ${event}` : ''}. Set a variable such as ${example}.`);
  }
  if (config.values.dry_run) {
    say(`Would send a test: ${targets.map(shownRoute).join(', ')}.`);
    return 0;
  }
  const results: (Target & { error: string | null })[] = [];
  for (let start = 0; start < targets.length; start += AT_ONCE) {
    const tries = targets
      .slice(start, start + AT_ONCE)
      .map(async (each) => ({ ...each, error: await test(config, each) }));
    results.push(...(await Promise.all(tries)));
  }
  if (flags['json'] || args.includes('--json')) {
    printJson(
      results.map(({ plugin, recipient, error }) => ({
        plugin,
        recipient: shownRecipient(recipient),
        ok: !error,
        error,
      })),
    );
  } else {
    printLines(
      results.map((each) =>
        plainLine(each.error ? `failed  ${shownRoute(each)}: ${each.error}` : `sent    ${shownRoute(each)}`),
      ),
    );
  }
  return results.some(({ error }) => error) ? 1 : 0;
}

function targetsOf({ texts }: ScreenerConfig, events: readonly string[]): Target[] {
  const targets: Target[] = [];
  for (const event of events) {
    for (const route of routesFor(texts, event)) {
      const known = targets.find((target) => sameRoute(target, route));
      if (known) known.events.push(event);
      else targets.push({ ...route, events: [event] });
    }
  }
  return targets;
}

async function test(config: ScreenerConfig, { plugin, recipient, events }: Target): Promise<string | null> {
  const { texts, values } = config;
  const file = findPlugins(texts).find(({ name }) => name === plugin);
  if (!file) return 'the plugin is not in the plugin folders';
  const notification: Notification = {
    key: randomBytes(16).toString('hex'),
    event: 'test',
    at: new Date().toISOString(),
    id: values.screener_host,
    title: 'Notifications reach you',
    text: `This is a test by ${userName(config)}; nothing is wrong. You hear of: ${events.join(', ')}.`,
    next: [],
    host: values.screener_host,
    logdir: values.screener_logdir,
    session: null,
    logTail: null,
  };
  const reply = await callPlugin(
    file,
    { kind: 'send', message: composeMessage(recipient, [notification]) },
    texts,
    values,
  );
  return reply.ok ? null : reply.reason;
}
