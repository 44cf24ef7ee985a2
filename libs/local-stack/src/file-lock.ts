import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, openSync } from 'node:fs';
import { InputError } from '@linkvet/text';
import { findProgram } from './programs.ts';

const HELD_BY_ANOTHER = 1;

/**
 * A kernel lock (flock), which ends when the last process that has its descriptor does, however that ends.
 * So no lock is ever stale, and no pid is ever trusted. Node has no call for it, but a lock that flock(1) takes on
 * an inherited descriptor stays with that descriptor.
 */
export class FileLock {
  readonly descriptor: number;
  #isOpen = true;

  constructor(private readonly path: string) {
    this.descriptor = openSync(path, constants.O_RDWR | constants.O_CREAT, 0o600);
  }

  /** False if another process still holds it after `waitSeconds`. */
  async take(mode: 'shared' | 'exclusive', waitSeconds = 0, signal?: AbortSignal): Promise<boolean> {
    const program = findProgram('flock');
    if (!program) throw new InputError('the embedded NATS and Postgres need Linux and its flock: install util-linux');
    const wait = waitSeconds === 0 ? ['-n'] : ['-w', String(waitSeconds)];
    const flock = spawn(program, [`--${mode}`, ...wait, '3'], {
      stdio: ['ignore', 'ignore', 'ignore', this.descriptor],
      detached: true,
      env: {},
      signal,
    });
    await once(flock, 'exit');
    if (flock.exitCode === 0 || flock.exitCode === HELD_BY_ANOTHER) return flock.exitCode === 0;
    throw new Error(`cannot lock ${this.path}: flock ended with ${flock.exitCode ?? flock.signalCode}`);
  }

  close(): void {
    if (this.#isOpen) closeSync(this.descriptor);
    this.#isOpen = false;
  }
}

/** The lock is let go when `use` ends, unless a child inherited it. */
export async function usingLock<Result>(path: string, use: (lock: FileLock) => Promise<Result>): Promise<Result> {
  const lock = new FileLock(path);
  return use(lock).finally(() => lock.close());
}
