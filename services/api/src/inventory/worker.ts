import { fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ApiProblem } from '../http/problems.ts';
import type { Answer, Job, Jobs } from './jobs.ts';

const JOB_TIMEOUT_MS = 300_000;

function entry(): [file: URL, execArgv: string[]] {
  if (!import.meta.url.endsWith('.ts')) return [new URL('inventory-worker.js', import.meta.url), []];
  const loader = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
  return [new URL('worker-main.ts', import.meta.url), ['--import', loader]];
}

/** Reads or writes a plan in a process of its own: a large one takes seconds, and may run out of memory. */
export async function inWorker<Name extends keyof Jobs>(
  job: Job<Name>,
  signal: AbortSignal,
): Promise<Jobs[Name]['output']> {
  signal.throwIfAborted();
  const [file, execArgv] = entry();
  const worker = fork(fileURLToPath(file), {
    execArgv,
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    timeout: JOB_TIMEOUT_MS,
    signal,
  });
  try {
    const answer = await new Promise<Answer<Name>>((resolve, reject) => {
      worker.on('error', reject).once('message', resolve);
      worker.once('exit', (code, killedBy) => {
        const advice = 'The inventory needs more memory or time than linkvet has here. CSV needs the least';
        reject(killedBy ? new ApiProblem('too-large', advice) : new Error(`the inventory worker exited with ${code}`));
      });
      worker.send(job);
    });
    if ('output' in answer) return answer.output;
    throw new ApiProblem('bad-inventory', answer.message, answer.problems);
  } finally {
    worker.kill();
  }
}
