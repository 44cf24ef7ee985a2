import { errorMessage, PacketInBit, typeCodeOf } from '@linkvet/openflow';
import type { AsyncConfig, ErrorCodeName, ErrorTypeName, Message, RoleClaim } from '@linkvet/openflow';

const QUOTED_BYTES = 64;
/** Packet-out, flow-mod, group-mod, port-mod, table-mod and meter-mod. */
const CHANGING_TYPE_CODES: ReadonlySet<number> = new Set([13, 14, 15, 16, 17, 29]);

/** What a switch sends on a new connection, and what linkvet needs on its own. */
export const DEFAULT_ASYNC: AsyncConfig = {
  packetIn: { primary: PacketInBit.NO_MATCH | PacketInBit.ACTION, slave: 0 },
  portStatus: { primary: 0b111, slave: 0b111 },
  flowRemoved: { primary: 0b1111, slave: 0 },
};

export function refusal<Type extends ErrorTypeName>(type: Type, code: ErrorCodeName<Type>, request: Buffer): Message {
  return errorMessage(type, code, request.subarray(0, QUOTED_BYTES));
}

/** The controller's role and what it wants to hear. The switch never learns of them, so linkvet stays EQUAL. */
export class Role {
  wanted = DEFAULT_ASYNC;
  private role: 'equal' | 'master' | 'slave' = 'equal';
  /** Like a switch's, it outlasts the controller's connections. */
  private generationId: bigint | undefined;

  get isSlave(): boolean {
    return this.role === 'slave';
  }

  reset(): void {
    this.role = 'equal';
    this.wanted = DEFAULT_ASYNC;
  }

  hears(kind: keyof AsyncConfig, reason: number): boolean {
    const { primary, slave } = this.wanted[kind];
    return (((this.isSlave ? slave : primary) >>> reason) & 1) === 1;
  }

  forbids(request: Buffer): boolean {
    return this.isSlave && CHANGING_TYPE_CODES.has(typeCodeOf(request));
  }

  /** Gives the answer that a switch would. */
  claim({ role, generationId }: RoleClaim, request: Buffer): Message {
    if (typeof role === 'number') return refusal('role-request-failed', 'bad-role', request);
    if (role === 'master' || role === 'slave') {
      const isStale = BigInt.asIntN(64, generationId - (this.generationId ?? generationId)) < 0n;
      if (isStale) return refusal('role-request-failed', 'stale', request);
      this.generationId = generationId;
    }
    if (role !== 'no-change') this.role = role;
    return { type: 'role-reply', role: this.role, generationId: this.generationId ?? BigInt.asUintN(64, -1n) };
  }
}
