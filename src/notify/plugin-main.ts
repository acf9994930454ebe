// Does one task of one plugin for `callPlugin`: the request comes on stdin, and the reply is one line.
import { writeFileSync } from 'node:fs';
import { json } from 'node:stream/consumers';
import { REPLY_FD, type Reply, type Request } from './call-plugin';
import { describePlugin, loadPlugin } from './load-plugin';
import { pluginContext } from './plugin-context';
import { reasonOf, tooSlow } from './reason';
import { Watchdog } from './watchdog';

function line(reply: Reply): string {
  return `${JSON.stringify(reply)}\n`;
}

async function perform(): Promise<string> {
  const watchdog = new Watchdog();
  const { file, task, texts, limits } = (await json(process.stdin)) as Request;
  const within = <T>(limit: keyof typeof limits, work: () => T | Promise<T>): Promise<T> => {
    const text = line({ ok: false, reason: tooSlow(limit, limits[limit]) });
    return watchdog.limit(limits[limit], work, { fd: REPLY_FD, text });
  };
  const plugin = await within('plugin_load_timeout', () => loadPlugin(file));
  await within('plugin_timeout', async () => {
    if (task.kind === 'cron') await plugin.cron?.(pluginContext(plugin, texts));
    if (task.kind === 'send') await plugin.send?.(task.message, pluginContext(plugin, texts));
  });
  return line({ ok: true, description: describePlugin(plugin) });
}

void perform()
  .catch((error) => line({ ok: false, reason: reasonOf(error) }))
  .then((reply) => writeFileSync(REPLY_FD, reply))
  .finally(() => process.exit());
