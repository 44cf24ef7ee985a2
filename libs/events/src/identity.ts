import { hash } from 'node:crypto';
import { CATALOGUE, type Draft, type Envelope, type Unsent } from './event.ts';
import type { Service } from './names.ts';

export type Cause = Pick<Envelope, 'id' | 'trace'>;

/** The same seed always gives the same id, so that an output made twice is recognised as one. */
export function deriveId(seed: string): string {
  return hash('sha256', seed, 'hex').slice(0, 32);
}

export function stamp(draft: Draft, id: string, source: Service, cause: Cause | null): Unsent {
  const correlation = 'attempt' in draft.data ? draft.data.attempt : null;
  // An attempt is named after the trace that opened it, and all that concerns the attempt stays in that trace.
  const trace = correlation ?? cause?.trace ?? id;
  return { id, version: CATALOGUE[draft.type].version, source, cause: cause?.id ?? null, correlation, trace, ...draft };
}
