import { isLive } from '../../session/session';
import { openAttemptOf, openAttemptsAfter } from '../../store/attempts';
import { refuseForeignHost } from '../../store/host';
import { liveProcesses } from '../../store/processes';
import { findSession } from '../../store/sessions';
import type { Workspace } from '../../store/workspace';
import { UserError } from '../../system/errors';
import { pause } from '../../system/time';
import { type AttachEnd, type Attachment, attachTerminal } from '../../terminal/attach';
import { ATTEMPT_VARIABLE } from '../../terminal/process-tree';
import type { Reply, Request } from '../../terminal/protocol';
import { connectToHolder } from '../../terminal/sockets';
import { ensureSupervisor } from '../control';
import { requireSession } from './find';

const ANSWER_MILLISECONDS = 3000;
/** Long enough for a new holder to take over from one that has died. */
const ATTACH_MILLISECONDS = 20_000;

type Answer = Attachment & { reply: Reply };

/** One holder's answer, with the connection still open. `undefined` when it gives none. */
async function ask(workspace: Workspace, pid: number, request: Request): Promise<Answer | undefined> {
  const connection = await connectToHolder(workspace.stateDir, pid, ANSWER_MILLISECONDS).catch(() => undefined);
  if (!connection) return undefined;
  const { channel } = connection;
  return new Promise((resolve) => {
    const early: Attachment['early'] = [];
    const timer = setTimeout(() => channel.socket.destroy(), ANSWER_MILLISECONDS);
    channel.socket.once('close', () => {
      clearTimeout(timer);
      resolve(undefined);
    });
    channel.onBytes = (bytes) => early.push(bytes);
    channel.onMessage = (reply) => {
      clearTimeout(timer);
      channel.onMessage = (later) => early.push(later);
      resolve({ channel, early, reply });
    };
    channel.send(request);
  });
}

async function askAll(workspace: Workspace, request: Request): Promise<Reply[]> {
  const answers = await Promise.all(
    liveProcesses(workspace.db, 'holder').map(({ pid }) => ask(workspace, pid, request)),
  );
  for (const answer of answers) answer?.channel.socket.destroy();
  return answers.flatMap((answer) => answer?.reply ?? []);
}

export interface OpenTerminal {
  id: string;
  /** The job's; `null` when it has ended and only its terminal is left. */
  pid: number | null;
  viewers: number;
}

export async function openTerminals(workspace: Workspace): Promise<OpenTerminal[]> {
  const replies = await askAll(workspace, { op: 'list' });
  const terminals = replies.flatMap((reply) => (reply.op === 'terminals' ? reply.terminals : []));
  const viewers = new Map(terminals.map((terminal) => [terminal.key, terminal.viewers]));
  return openAttemptsAfter(workspace.db, 0).flatMap(({ id, key, state }) => {
    const session = findSession(workspace.db, id);
    const pid = state === null && session && isLive(session) ? session.pid : null;
    return pid === null && !viewers.has(key) ? [] : { id, pid, viewers: viewers.get(key) ?? 0 };
  });
}

/** What a session's terminal shows, as plain lines; `undefined` when it has none. */
export async function peekScreen(workspace: Workspace, id: string): Promise<string[] | undefined> {
  const key = openAttemptOf(workspace.db, id)?.key;
  const replies = key === undefined ? [] : await askAll(workspace, { op: 'peek', key });
  return replies.find((reply) => reply.op === 'screen')?.lines;
}

/** Joins this terminal to a session's, until Ctrl-A d or its end. `exclusive` is refused when someone is there. */
export async function attachSession(workspace: Workspace, name: string, exclusive: boolean): Promise<AttachEnd> {
  const { db } = workspace;
  const { id, state } = requireSession(db, name);
  const key = openAttemptOf(db, id)?.key;
  if (key === undefined)
    throw new UserError(`"${id}" is ${state} and has no terminal. "screener show ${id}" prints its log.`);
  if (key === process.env[ATTEMPT_VARIABLE]) throw new UserError(`This is the terminal of "${id}" already.`);
  if (!process.stdin.isTTY || !process.stdout.isTTY) {
    throw new UserError(`Attaching needs a terminal. "screener follow ${id}" prints the output as it comes.`);
  }
  refuseForeignHost(workspace);

  const isOpen = (): boolean => openAttemptOf(db, id)?.key === key;
  const end = await attachTerminal(async (size, again) => {
    for (const deadline = Date.now() + ATTACH_MILLISECONDS; isOpen() && Date.now() < deadline; await pause(100)) {
      ensureSupervisor(workspace);
      for (const { pid } of liveProcesses(db, 'holder')) {
        const answer = await ask(workspace, pid, { op: 'attach', key, exclusive: exclusive && !again, ...size });
        if (answer?.reply.op === 'attached') return answer;
        answer?.channel.socket.destroy();
        if (answer?.reply.op !== 'occupied') continue;
        throw new UserError(`Someone is attached to "${id}". "screener attach ${id}" shares the terminal.`);
      }
    }
    return undefined;
  });
  return end.kind === 'unreachable' && !isOpen() ? { kind: 'closed', farewell: '' } : end;
}
