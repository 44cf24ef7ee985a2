const WINDOW_MS = 60_000;
const MAX_ADDRESSES = 10_000;

/** Counts different wrong tokens, so that a forgotten tab with an old one does not lock its owner out. */
export class WrongTokens {
  private readonly byAddress = new Map<string, { digests: Set<string>; until: number }>();

  constructor(private readonly perMinute: number) {}

  /** How long the address must wait before it may try a token. */
  waitMs(address: string): number {
    const tried = this.byAddress.get(address);
    return tried && tried.digests.size >= this.perMinute ? Math.max(tried.until - performance.now(), 0) : 0;
  }

  note(address: string, digest: string): void {
    const now = performance.now();
    const earlier = this.byAddress.get(address);
    const tried = earlier && earlier.until > now ? earlier : { digests: new Set<string>(), until: now + WINDOW_MS };
    tried.digests.add(digest);
    this.byAddress.delete(address);
    this.byAddress.set(address, tried);
    const [oldest] = this.byAddress.keys();
    if (oldest && this.byAddress.size > MAX_ADDRESSES) this.byAddress.delete(oldest);
  }
}
