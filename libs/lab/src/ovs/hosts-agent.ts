import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { runBehaviour, type Behaviour } from '../hosts/behaviour.ts';
import { createWire } from '../hosts/wire.ts';
import type { Host } from '../network.ts';

/** The two ends of the veth between the lab's network and the agent's. Neither network has another route. */
export const LAB_ADDRESS = '192.0.2.1';
export const AGENT_ADDRESS = '192.0.2.2';
export const VXLAN_PORT = 4789;
const VXLAN_HEADER_BYTES = 8;
const VXLAN_HAS_ID = 0x08;

/** With a behaviour it starts that; without, it ends the one that was started under the same id. */
export interface HostsRequest {
  readonly id: number;
  readonly behaviour?: Behaviour;
}

export type HostsReply = { readonly id: number } & ({ readonly captured: Buffer } | { readonly framesSent: number });

export function vxlanIdOf(host: Host): number {
  return Number(host.name.slice(1));
}

/** Runs host behaviours. Node has no raw sockets, so the kernel carries each host's frames here and back in VXLAN. */
export async function serveHosts(): Promise<number> {
  const receiver = createSocket({ type: 'udp4', recvBufferSize: 1 << 22 }).bind(VXLAN_PORT, AGENT_ADDRESS);
  const sender = createSocket('udp4');
  sender.connect(VXLAN_PORT, LAB_ADDRESS);
  await Promise.all([once(receiver, 'listening'), once(sender, 'connect')]);
  // A frame that cannot be sent is lost, as on any wire.
  sender.on('error', () => undefined);

  const wires = new Map<number, ReturnType<typeof createWire>>();
  receiver.on('message', (packet) => wires.get(packet.readUIntBE(4, 3))?.deliver(packet.subarray(VXLAN_HEADER_BYTES)));

  function wireOf(host: Host): ReturnType<typeof createWire> {
    const header = Buffer.alloc(VXLAN_HEADER_BYTES);
    header.writeUInt8(VXLAN_HAS_ID);
    header.writeUIntBE(vxlanIdOf(host), 4, 3);
    const wire = wires.get(vxlanIdOf(host)) ?? createWire((frame) => sender.send([header, frame]));
    wires.set(vxlanIdOf(host), wire);
    return wire;
  }

  const running = new Map<number, () => number>();
  const reply = (message: HostsReply): void => void process.send?.(message);
  process.on('message', ({ id, behaviour }: HostsRequest) => {
    const framesSent = running.get(id)?.() ?? 0;
    const onCapture = (captured: Buffer): void => reply({ id, captured });
    if (behaviour) running.set(id, runBehaviour(behaviour, wireOf, onCapture));
    else running.delete(id);
    reply({ id, framesSent });
  });
  return VXLAN_PORT;
}
