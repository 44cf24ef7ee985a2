import { randomInt } from 'node:crypto';
import type { BusClock } from '@linkvet/bus';
import { DISCOVERY_ETH_TYPES, ETH_TYPE_BDDP, isDiscoveryQuiet, linkId, PRIORITY, type Port } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';
import { withVlanTag } from '@linkvet/lldp';
import { output, packetOut } from '@linkvet/openflow';
import type { DiscoveryFrames } from '@linkvet/token';
import { ownRule, removalOf, timeoutSeconds, TO_CONTROLLER } from '../switch/flow-mods.ts';
import { COOKIE } from '../switch/ownership.ts';
import type { SwitchPort, Volume } from '../switch/port.ts';
import { CircuitTraps, type CircuitTrapNeeds } from './circuit-traps.ts';

const WINDOW_MS = 500;

interface Needs extends CircuitTrapNeeds {
  frames: Pick<DiscoveryFrames, 'build'>;
  fabric: Pick<FabricView, 'policy' | 'inventory' | 'epochs'>;
  clock: Pick<BusClock, 'now'>;
}

/** Sends discovery frames out of one switch's ports. */
export class FrameSender {
  private readonly needs: Needs;
  private readonly windows = new Map<SwitchPort, NodeJS.Timeout>();
  private readonly circuitTraps: CircuitTraps;
  private serial = randomInt(2 ** 32);

  constructor(needs: Needs) {
    this.needs = needs;
    this.circuitTraps = new CircuitTraps(needs);
  }

  /**
   * A `routine` frame that crosses a known link raises no event. BDDP gets past a switch's own LLDP agent. It is
   * broadcast, to get past a legacy switch too, only where the inventory expects one. Gives what was sent.
   */
  send(port: SwitchPort, routine: boolean, alsoBddp = false, to?: Port): Volume {
    const { channel, frames, fabric, clock } = this.needs;
    const isIndirect = fabric.inventory.isShared(port.ref);
    const sent = { packets: 0, bytes: 0 };
    for (const vlan of isIndirect ? this.vlansOf(port.ref, to) : [undefined]) {
      for (const isBddp of isIndirect || alsoBddp ? [false, true] : [false]) {
        this.serial = (this.serial + 1) % 2 ** 32;
        const claims = {
          origin: port.ref,
          epoch: fabric.epochs.current,
          issuedAt: clock.now(),
          serial: this.serial,
          routine,
        };
        const untagged = frames.build(claims, port.address, isBddp && isIndirect);
        if (isBddp) untagged.writeUInt16BE(ETH_TYPE_BDDP, 12);
        const frame = vlan === undefined ? untagged : withVlanTag(untagged, vlan);
        channel.send(packetOut([output(port.ref.port)], frame));
        sent.packets++;
        sent.bytes += frame.length;
      }
    }
    port.countOwn('sent', sent.packets, sent.bytes);
    port.sentAt = clock.now();
    return sent;
  }

  /** Lets discovery frames in at a port for a while. Outside quiet discovery, only those with two tags need that. */
  openWindow(port: SwitchPort): void {
    const { table, channel, fabric } = this.needs;
    this.circuitTraps.renew(port);
    if (!isDiscoveryQuiet(fabric.policy)) return;
    const rules = DISCOVERY_ETH_TYPES.map((ethType) =>
      ownRule({
        tableId: table.id,
        cookie: COOKIE.window,
        priority: PRIORITY.trap,
        match: { inPort: port.ref.port, ethType },
        hardTimeoutSeconds: timeoutSeconds(WINDOW_MS) + 1,
        instructions: TO_CONTROLLER,
      }),
    );
    for (const rule of rules) channel.send(rule);
    clearTimeout(this.windows.get(port));
    const close = (): void => {
      this.windows.delete(port);
      for (const rule of rules) channel.send(removalOf(rule));
    };
    this.windows.set(port, setTimeout(close, WINDOW_MS).unref());
  }

  /** The VLAN of the listed link to `to`, or else every one that the port has. Undefined stands for no tag. */
  private vlansOf(port: Port, to?: Port): (number | undefined)[] {
    const listed = this.needs.fabric.inventory.allAt(port);
    const wanted = to && listed.find(({ link }) => link === linkId(port, to));
    return [...new Set((wanted ? [wanted] : listed).map(({ planned }) => planned.vlan))];
  }
}
