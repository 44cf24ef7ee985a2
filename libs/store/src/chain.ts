import { createHmac, hash } from 'node:crypto';
import type { Keyring } from '@linkvet/token';

export const CHECKPOINT_INTERVAL = 1_000;

/** A place in the chain: an event's position, counted from 1, and the hash of all events up to it. */
export interface ChainPoint {
  readonly position: number;
  readonly hash: string;
}

export const GENESIS: ChainPoint = { position: 0, hash: '0'.repeat(64) };

/** A point that only a holder of the master secret can have written. */
export interface Seal extends ChainPoint {
  /** The last position at which the recorder took up a log whose head it could not prove. 0 if it never did. */
  readonly unprovenThrough: number;
  readonly mac: string;
}

/** Stands in for the events that were pruned. */
export interface LogStart extends ChainPoint {
  readonly at: number;
  readonly snapshot: string;
  readonly mac: string;
}

/** A checkpoint cannot pass for a head, so the log cannot be cut back to one. */
export type SealKind = 'checkpoint' | 'head';

export function chainHash(previousHash: string, body: string): string {
  return hash('sha256', previousHash + body, 'hex');
}

export class Sealer {
  readonly #key: Buffer;

  constructor(keyring: Keyring) {
    this.#key = keyring.derive('seal the log');
  }

  seal(kind: SealKind, { position, hash }: ChainPoint, unprovenThrough: number): Seal {
    return { position, hash, unprovenThrough, mac: this.mac(kind, position, hash, unprovenThrough) };
  }

  /** An empty log needs no seal. */
  proves(kind: SealKind, seal: Seal): boolean {
    return seal.position === 0 || this.seal(kind, seal, seal.unprovenThrough).mac === seal.mac;
  }

  sealStart({ position, hash, at, snapshot }: Omit<LogStart, 'mac'>): LogStart {
    return { position, hash, at, snapshot, mac: this.mac('start', position, hash, at, snapshot) };
  }

  provesStart(start: LogStart): boolean {
    return this.sealStart(start).mac === start.mac;
  }

  private mac(...fields: (string | number)[]): string {
    return createHmac('sha256', this.#key).update(fields.join(' ')).digest('hex');
  }
}
