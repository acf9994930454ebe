// The process in which a plugin sends: courier-main.js <database> <context id>.
import '../system/packed';
import { existsSync } from 'node:fs';
import { Database } from '../store/database';
import { explainError } from '../system/limits';
import { serveLane } from './courier';

async function main(path: string, contextId: number): Promise<void> {
  if (existsSync(path)) await serveLane(new Database(path), contextId);
}

// They lead to the supervisor's log, whose reader may be gone.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

main(process.argv[2] ?? '', Number(process.argv[3])).then(
  () => process.exit(0),
  (error: unknown) => {
    process.stderr.write(`${new Date().toISOString()} courier: ${explainError(error)}\n`);
    process.exit(1);
  },
);
