import { syncBuiltinESMExports } from 'node:module';
import { Transform } from 'node:stream';
import timers from 'node:timers/promises';
import zlib from 'node:zlib';
import type { Random } from '@linkvet/lab';

const nextTurn = timers.setImmediate;

/** Members that follow one another make one gzip file. */
const gzipInThisThread = () =>
  new Transform({ transform: (piece, _encoding, done) => done(null, zlib.gzipSync(piece, { level: 0 })) });

function gunzipInThisThread() {
  const pieces: Buffer[] = [];
  return new Transform({
    transform: (piece, _encoding, done) => (pieces.push(piece), done()),
    flush: (done) => done(null, zlib.gunzipSync(Buffer.concat(pieces))),
  });
}

class Timer {
  dueAt = 0;

  constructor(
    private readonly time: VirtualTime,
    readonly callback: () => void,
    readonly ms: number,
    readonly repeats: boolean,
  ) {}

  refresh(): this {
    return (this.time.arm(this), this);
  }

  unref(): this {
    return this;
  }
}

/** Takes the place of the timers, the clock and chance of this thread, so that a seed decides all that happens. */
export class VirtualTime {
  now = 0;
  /** The latest first. */
  private readonly queue: Timer[] = [];

  constructor(private readonly random: Random) {}

  after(ms: number, callback: () => void, repeats = false): Timer {
    return new Timer(this, callback, Math.max(Math.ceil(ms) || 0, 1), repeats).refresh();
  }

  sleep = (ms: number, value?: unknown, { signal }: { signal?: AbortSignal } = {}): Promise<unknown> =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const abort = () => (this.cancel(timer), reject(signal!.reason));
      const timer = this.after(ms, () => (signal?.removeEventListener('abort', abort), resolve(value)));
      signal?.addEventListener('abort', abort, { once: true });
    });

  arm(timer: Timer): void {
    this.cancel(timer);
    timer.dueAt = this.now + timer.ms;
    this.queue.splice(this.queue.findLastIndex(({ dueAt }) => dueAt > timer.dueAt) + 1, 0, timer);
  }

  cancel = (timer?: Timer): void => {
    const index = timer ? this.queue.lastIndexOf(timer) : -1;
    if (index !== -1) this.queue.splice(index, 1);
  };

  /** Time stands still until all that one timer has set off is done. */
  async run<Result>(work: () => Promise<Result>): Promise<Result> {
    const undo = this.install();
    try {
      let isDone = false;
      const result = work().finally(() => (isDone = true));
      result.catch(() => undefined);
      for (await nextTurn(); !isDone; await nextTurn()) {
        const timer = this.queue.pop();
        if (!timer) throw new Error('the simulation waits for nothing');
        this.now = timer.dueAt;
        if (timer.repeats) this.arm(timer);
        timer.callback();
      }
      return await result;
    } finally {
      undo();
    }
  }

  private install(): () => void {
    type Callback = (...args: unknown[]) => void;
    const hex = () =>
      Math.floor(this.random() * 2 ** 32)
        .toString(16)
        .padStart(8, '0');
    const replacements: [object, string, unknown][] = [
      [globalThis, 'setTimeout', (run: Callback, ms: number, ...args: unknown[]) => this.after(ms, () => run(...args))],
      [globalThis, 'setImmediate', (run: Callback, ...args: unknown[]) => this.after(0, () => run(...args))],
      [globalThis, 'setInterval', (run: Callback, ms: number) => this.after(ms, run, true)],
      [globalThis, 'clearTimeout', this.cancel],
      [globalThis, 'clearInterval', this.cancel],
      [timers, 'setTimeout', this.sleep],
      [performance, 'now', () => this.now],
      [Math, 'random', this.random],
      [crypto, 'randomUUID', () => hex() + hex() + hex() + hex()],
      // The thread pool would finish these in an order of its own.
      [zlib, 'createGzip', gzipInThisThread],
      [zlib, 'createGunzip', gunzipInThisThread],
    ];
    const originals = replacements.map(([owner, key]) => Object.getOwnPropertyDescriptor(owner, key));
    for (const [owner, key, value] of replacements) Object.defineProperty(owner, key, { value, configurable: true });
    syncBuiltinESMExports();
    return () => {
      replacements.forEach(([owner, key], index) =>
        originals[index] ? Object.defineProperty(owner, key, originals[index]) : Reflect.deleteProperty(owner, key),
      );
      syncBuiltinESMExports();
    };
  }
}
