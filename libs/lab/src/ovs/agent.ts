import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Sandbox } from './sandbox.ts';

const MAX_COMPLAINT_CHARACTERS = 2000;

/** Work whose timing matters runs in a process of its own, out of reach of whatever keeps the caller busy. */
export async function startAgent(
  sandbox: Sandbox,
  networkNamespace: string,
  argv: readonly ['hosts' | 'relay', ...string[]],
): Promise<{ agent: ChildProcess; port: number }> {
  const agent = sandbox.spawnNode([...entryArguments(), ...argv], networkNamespace);
  let complaint = '';
  agent.stderr?.on('data', (chunk) => (complaint = `${complaint}${chunk}`.slice(0, MAX_COMPLAINT_CHARACTERS)));
  const [port] = await Promise.race<Promise<unknown[]>[]>([
    once(agent, 'message'),
    once(agent, 'close').then(() => []),
  ]);
  if (typeof port !== 'number') throw new Error(`The lab's ${argv[0]} process did not start: ${complaint}`);
  return { agent, port };
}

function entryArguments(): string[] {
  const isBundled = !import.meta.url.endsWith('.ts');
  if (isBundled) return [fileURLToPath(new URL('lab-agent.js', import.meta.url))];
  const loader = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
  return ['--import', loader, fileURLToPath(new URL('agent-main.ts', import.meta.url))];
}
