// A stand-in for `linkvet up` or an offline command, which tests run as a process of its own.
import { once } from 'node:events';
import pg from 'pg';
import { openDatabase, startLocalStack } from './index.ts';

const [mode, folder = ''] = process.argv.slice(2);
const stack = mode === 'up' ? await startLocalStack(folder) : undefined;
const postgres = stack?.postgres ?? (await openDatabase(folder));
const interrupted = once(process, 'SIGINT');
// Reading standard input keeps this process alive, and no longer than the test that started it.
process.stdin.resume().once('end', () => process.exit(1));
console.log(postgres.ownerUrl);

await interrupted;
const client = new pg.Client(postgres.ownerUrl);
await client.connect();
await client.query("SELECT 'still there during shutdown'");
await client.end();
await (stack ?? postgres).stop();
process.stdin.destroy();
