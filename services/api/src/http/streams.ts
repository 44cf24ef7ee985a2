import type { FastifyReply } from 'fastify';
import { ApiProblem } from './problems.ts';

/** Bounds the responses that stay open, and ends them when the API stops. */
export class OpenStreams {
  private readonly open = new Set<AbortController>();

  constructor(private readonly max: number) {}

  /** Takes a place until the response closes, or throws. The signal aborts then, and when the API stops. */
  admit({ raw }: FastifyReply): AbortSignal {
    if (raw.destroyed) return AbortSignal.abort();
    if (this.open.size >= this.max) throw new ApiProblem('too-many-streams', `The limit is ${this.max}: close one`);
    const stream = new AbortController();
    this.open.add(stream);
    raw.once('close', () => {
      this.open.delete(stream);
      stream.abort();
    });
    return stream.signal;
  }

  endAll(): void {
    for (const stream of this.open) stream.abort();
  }
}
