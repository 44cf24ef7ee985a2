import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

/** The built program. `npm test` builds it; before a bare `vitest`, run `npm run build`. */
export const LINKVET = fileURLToPath(new URL('../../dist/linkvet.js', import.meta.url));

export interface Launched {
  child: ChildProcess;
  output: { stdout: string; stderr: string };
  exited: Promise<number | null>;
}

export function launch(args: string[], env: Record<string, string> = {}, prefix: readonly string[] = []): Launched {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('LINKVET_'));
  const [program, ...rest] = [...prefix, process.execPath, LINKVET, ...args];
  const child = spawn(program!, rest, {
    env: { ...Object.fromEntries(inherited), ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  return { child, output, exited: once(child, 'close').then(() => child.exitCode) };
}

export async function runCli(args: string[], env: Record<string, string> = {}) {
  const { output, exited } = launch(args, env);
  return { code: await exited, ...output };
}
