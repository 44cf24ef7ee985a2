import { EventEmitter } from 'node:events';
import { endsOf, linkId, portKey, portKeysOf, type LinkId, type Port, type PortStatus } from '@linkvet/events';

export type Medium = 'cable' | 'busy cable' | 'long fibre' | 'fast relay' | 'slow relay';

export interface Wire {
  readonly link: LinkId;
  medium: Medium;
  isPlugged: boolean;
  /** A relay that lost carrier by chance while it was flapped. No flap can tell that from a cable: see docs/checks.md. */
  hasMirroredCarrier?: boolean;
  /** It was a cable, and a relay took its place before the eyes of this edge. */
  swappedUnder?: { isAlive: boolean };
}

export const DPIDS = ['0000000000000001', '0000000000000002'] as const;
const MEDIA: Medium[] = ['cable', 'cable', 'busy cable', 'long fibre', 'fast relay'];
export const PORT_NUMBERS = MEDIA.map((_medium, index) => index + 1);

export const isFake = ({ medium }: Wire) => medium.endsWith('relay');
export const bounceUsOf = ({ medium }: Wire) => (medium === 'long fibre' || medium === 'slow relay' ? 20_000 : 200);

/** Two switches, and what joins each pair of their ports. It outlives every process. */
export class Network extends EventEmitter<{ change: [] }> {
  readonly wires = MEDIA.map((medium, index): Wire => {
    const link = linkId({ dpid: DPIDS[0], port: index + 1 }, { dpid: DPIDS[1], port: index + 1 });
    // A link that is in use before linkvet knows it can only have been found in place.
    return { link, medium, isPlugged: medium === 'busy cable' || Math.random() < 0.6 };
  });
  readonly shut = new Set<string>();
  /** The ports to which a Port-Mod is on its way. A flap has begun by then. */
  readonly changing = new Set<string>();

  wireAt({ port }: Port): Wire {
    return this.wires[port - 1]!;
  }

  carries({ link, isPlugged }: Wire): boolean {
    return isPlugged && endsOf(link).every((end) => !this.shut.has(portKey(end)));
  }

  statusOf(port: Port): PortStatus {
    const wire = this.wireAt(port);
    if (this.shut.has(portKey(port))) return 'shut';
    return (isFake(wire) ? wire.isPlugged : this.carries(wire)) ? 'up' : 'no-carrier';
  }

  setShut(port: Port, isShut: boolean): void {
    this.shut[isShut ? 'add' : 'delete'](portKey(port));
    this.emit('change');
  }

  setPlugged(wire: Wire, isPlugged: boolean): void {
    wire.isPlugged = isPlugged;
    const isFlapped = portKeysOf(wire.link).some((key) => this.shut.has(key) || this.changing.has(key));
    wire.hasMirroredCarrier ||= isFake(wire) && !isPlugged && isFlapped;
    this.emit('change');
  }
}
