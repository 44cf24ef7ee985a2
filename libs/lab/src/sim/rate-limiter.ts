/** Open vSwitch's limit on Packet-Ins: a token bucket, and a queue for each ingress port, served in turn. */
export class RateLimiter<Item> {
  readonly #perSecond: number;
  readonly #burst: number;
  readonly #release: (item: Item) => void;
  /** In the order of their turns. None is empty. */
  readonly #queues = new Map<number, Item[]>();
  #queued = 0;
  #tokens: number;
  #filledAtMs = performance.now();
  #timer: NodeJS.Timeout | undefined;

  constructor({ perSecond, burst }: { perSecond: number; burst: number }, release: (item: Item) => void) {
    this.#perSecond = perSecond;
    this.#burst = burst;
    this.#tokens = burst;
    this.#release = release;
  }

  push(item: Item, inPort: number): void {
    if (this.#queued === 0 && this.#takeToken()) return this.#release(item);
    if (this.#queued >= this.#burst) this.#dropFromLongest();
    this.#queues.set(inPort, [...(this.#queues.get(inPort) ?? []), item]);
    this.#queued++;
    this.#schedule();
  }

  clear(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#queues.clear();
    this.#queued = 0;
  }

  #takeToken(): boolean {
    const nowMs = performance.now();
    this.#tokens = Math.min(this.#burst, this.#tokens + ((nowMs - this.#filledAtMs) * this.#perSecond) / 1000);
    this.#filledAtMs = nowMs;
    if (this.#tokens < 1) return false;
    this.#tokens--;
    return true;
  }

  #dropFromLongest(): void {
    const [inPort, queue] = [...this.#queues].reduce((one, other) => (other[1].length > one[1].length ? other : one));
    queue.shift();
    this.#queued--;
    if (queue.length === 0) this.#queues.delete(inPort);
  }

  #schedule(): void {
    if (this.#queued > 0) this.#timer ??= setTimeout(() => this.#serve(), 1000 / this.#perSecond).unref();
  }

  #serve(): void {
    this.#timer = undefined;
    for (const [inPort, [item, ...rest]] of this.#queues) {
      if (item === undefined || !this.#takeToken()) break;
      this.#queues.delete(inPort);
      if (rest.length > 0) this.#queues.set(inPort, rest);
      this.#queued--;
      this.#release(item);
    }
    this.#schedule();
  }
}
