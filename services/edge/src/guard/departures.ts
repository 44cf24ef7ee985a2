import { discoveryPayloadOffset, parseMac } from '@linkvet/lldp';
import { decode, encode, Port, typeOf, xidOf, type Action, type PacketOut } from '@linkvet/openflow';
import type { Ports } from '../switch/ports.ts';

const ACTIONS_LENGTH_OFFSET = 16;
const ACTIONS_OFFSET = 24;
/** Which ports these lead to is the switch's affair. Any may be meant, but for the one that the frame came from. */
const SPREADING: readonly number[] = [Port.FLOOD, Port.ALL, Port.NORMAL, Port.TABLE];

export interface Departure {
  port: number;
  frame: Buffer;
}

/** Decodes nothing, since every Packet-Out is asked. One that names a buffer carries no frame. */
export function carriesDiscovery(packetOut: Buffer): boolean {
  if (packetOut.length <= ACTIONS_OFFSET) return false;
  const frame = packetOut.subarray(ACTIONS_OFFSET + packetOut.readUInt16BE(ACTIONS_LENGTH_OFFSET));
  return discoveryPayloadOffset(frame) !== undefined;
}

/** The far port drops what an isolated one sends, unless it has a kept link too. So a Packet-Out leaves the port out. */
export function withoutIsolatedPorts(raw: Buffer, ports: Pick<Ports, 'get'>): Buffer {
  const request = typeOf(raw) === 'packet-out' && !carriesDiscovery(raw) ? decode(raw) : undefined;
  if (request?.type !== 'packet-out') return raw;
  const actions = request.actions.filter((action) => action.type !== 'output' || !ports.get(action.port)?.isIsolated);
  return actions.length === request.actions.length ? raw : encode({ ...request, actions }, xidOf(raw));
}

function portsOf(action: Action, inPort: number, allPorts: () => number[]): number[] {
  if (action.type === 'group' || (action.type === 'output' && SPREADING.includes(action.port)))
    return allPorts().filter((port) => port !== inPort);
  if (action.type !== 'output' || action.port === inPort) return [];
  return [action.port === Port.IN_PORT ? inPort : action.port];
}

/** What leaves which port. Some controllers send one frame to all ports, and set its source address for each. */
export function departuresOf({ actions, data, inPort }: PacketOut, allPorts: () => number[]): Departure[] {
  let frame = data;
  return actions.flatMap((action) => {
    if (action.type === 'set-field') {
      frame = Buffer.from(frame);
      if (action.field.ethDst) parseMac(action.field.ethDst).copy(frame, 0);
      if (action.field.ethSrc) parseMac(action.field.ethSrc).copy(frame, 6);
    }
    return portsOf(action, inPort, allPorts).map((port) => ({ port, frame }));
  });
}
