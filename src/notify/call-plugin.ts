import { spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import { builtFile } from '../system/install';
import type { Message } from './api';
import type { Description } from './load-plugin';
import type { PluginFile } from './plugin-files';
import { endedEarly, reasonOf, tooSlow } from './reason';
import type { NotifySettings } from './variables';

export type Task = { kind: 'describe' } | { kind: 'cron' } | { kind: 'send'; message: Message };

export interface Request {
  file: PluginFile;
  task: Task;
  texts: Readonly<Record<string, string>>;
  limits: Pick<NotifySettings, 'plugin_timeout' | 'plugin_load_timeout'>;
}

export type Reply = { ok: true; description: Description } | { ok: false; reason: string };

export const REPLY_FD = 3;
/** The child keeps its own time limits; ours is for one that was stopped. */
const GRACE_SECONDS = 15;

/** Has a plugin do one thing in a process of its own, with our environment. It never rejects. */
export function callPlugin(
  file: PluginFile,
  task: Task,
  texts: Request['texts'],
  { plugin_timeout, plugin_load_timeout }: Request['limits'],
): Promise<Reply> {
  const request: Request = { file, task, texts, limits: { plugin_timeout, plugin_load_timeout } };
  const seconds = plugin_load_timeout + (task.kind === 'describe' ? 0 : plugin_timeout) + GRACE_SECONDS;
  return new Promise<Reply>((resolve) => {
    // Someone who tests a plugin wants to see what it prints, but not among the data on stdout.
    const output = task.kind === 'send' ? 2 : 'ignore';
    const child = spawn(process.execPath, [builtFile('notify/plugin-main.js')], {
      detached: true,
      stdio: ['pipe', output, output, 'pipe'],
    });
    const finish = (reply: Reply): void => {
      clearTimeout(timer);
      child.stdio[REPLY_FD]?.destroy();
      resolve(reply);
    };
    const timer = setTimeout(() => {
      child.kill('SIGKILL');
      finish({ ok: false, reason: tooSlow('plugin_timeout', seconds) });
    }, seconds * 1000);
    let answer = '';
    child.on('error', (error) => finish({ ok: false, reason: reasonOf(error) }));
    child.on('close', (code, signal) => finish(parseReply(answer) ?? { ok: false, reason: endedEarly(code, signal) }));
    (child.stdio[REPLY_FD] as Readable).setEncoding('utf8').on('data', (text: string) => {
      answer += text;
    });
    child.stdin?.on('error', () => {}).end(JSON.stringify(request));
  }).catch((error) => ({ ok: false, reason: reasonOf(error) }));
}

function parseReply(answer: string): Reply | undefined {
  try {
    return JSON.parse(answer.split('\n')[0] ?? '') as Reply;
  } catch {
    return undefined;
  }
}
