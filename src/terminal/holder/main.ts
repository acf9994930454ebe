// The holder process: main.js <state folder>.
import '../../system/packed';
import { existsSync, fstatSync, openSync, rmSync } from 'node:fs';
import { createServer, type Server } from 'node:net';
import { keepHeapSmall } from '../../system/heap';
import { shortSocketPath } from '../sockets';
import { spoolOf } from '../spool';
import { Holder } from './holder';

/** How long it waits for the supervisor that started it, or for the last viewers to read their farewell. */
const IDLE_SECONDS = 5;

const stateDir = process.argv[2] ?? '';
const folder = openSync(stateDir, 'r');
const socketPath = shortSocketPath(folder, process.pid);
const holder = new Holder(spoolOf(stateDir), leave);
let server: Server | undefined;
let idleSeconds = 0;

function listen(): void {
  server?.close();
  rmSync(socketPath, { force: true });
  server = createServer((socket) => holder.accept(socket));
  // The socket is then missing, and the next second tries again.
  server.on('error', () => {});
  server.listen(socketPath);
}

/** Ends as soon as the viewers have read what was sent to them. */
function leave(): void {
  clearInterval(timer);
  server?.close();
  setTimeout(() => process.exit(0), 1000).unref();
}

const timer = setInterval(() => {
  holder.everySecond();
  const removed = fstatSync(folder).nlink === 0;
  if (removed) holder.abandon();
  else if (!existsSync(socketPath)) listen();
  idleSeconds = holder.idle ? idleSeconds + 1 : 0;
  if (removed || idleSeconds >= IDLE_SECONDS) leave();
}, 1000);

keepHeapSmall();
process.on('SIGHUP', () => {});
listen();
