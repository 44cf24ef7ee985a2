import { discoveryPayloadOffset, parseMac } from '@linkvet/lldp';
import { Port, type Action, type PacketOut } from '@linkvet/openflow';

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
