import { Capability, type Message, type RoleClaim } from '@linkvet/openflow';
import { change } from './changes.ts';
import { TABLE_COUNT } from './flow-table.ts';
import type { Peer } from './peer.ts';
import { refuse } from './refusal.ts';
import { report } from './reports.ts';
import type { SimSwitch } from './switch.ts';

/** Gives the reply, if the request has one. Throws a Refusal. */
export function carryOut(request: Message, at: SimSwitch, connection: Peer): Message | undefined {
  switch (request.type) {
    case 'hello':
    case 'echo-reply':
    case 'error':
      return undefined;
    case 'echo-request':
      return { type: 'echo-reply', data: request.data };
    case 'barrier-request':
      return { type: 'barrier-reply' };
    case 'features-request': {
      const capabilities =
        Capability.FLOW_STATS | Capability.PORT_STATS | (at.quirks.noGroups ? 0 : Capability.GROUP_STATS);
      return {
        type: 'features-reply',
        dpid: at.dpid,
        bufferCount: 0,
        tableCount: TABLE_COUNT,
        auxiliaryId: 0,
        capabilities,
      };
    }
    case 'get-config-request':
      return { ...connection.config, type: 'get-config-reply' };
    case 'set-config':
      connection.config = request;
      return undefined;
    case 'get-async-request':
      return { ...connection.asyncConfig, type: 'get-async-reply' };
    case 'set-async':
      connection.asyncConfig = request;
      return undefined;
    case 'role-request':
      claimRole(request, at, connection);
      return { type: 'role-reply', role: connection.role, generationId: at.generationId ?? BigInt.asUintN(64, -1n) };
    case 'packet-out':
    case 'flow-mod':
    case 'group-mod':
    case 'meter-mod':
    case 'port-mod':
      if (connection.role === 'slave') refuse('bad-request', 'is-slave');
      change(request, at);
      return undefined;
    default:
      return report(request, at);
  }
}

function claimRole({ role, generationId }: RoleClaim, at: SimSwitch, connection: Peer): void {
  if (typeof role === 'number') refuse('role-request-failed', 'bad-role');
  if (role === 'no-change') return;
  if (role !== 'equal') {
    if (BigInt.asIntN(64, generationId - (at.generationId ?? generationId)) < 0n)
      refuse('role-request-failed', 'stale');
    at.generationId = generationId;
  }
  for (const other of at.connections) if (role === 'master' && other.role === 'master') other.role = 'slave';
  connection.role = role;
}
