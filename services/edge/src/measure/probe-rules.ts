import { PRIORITY } from '@linkvet/events';
import { formatMac, parseMac, withVlanTag } from '@linkvet/lldp';
import { output, packetOut, Port } from '@linkvet/openflow';
import type { Action, FlowMod, PacketInSummary } from '@linkvet/openflow';
import type { Addresses } from '../switch/addresses.ts';
import { applying, ownRule, removalOf, timeoutSeconds } from '../switch/flow-mods.ts';
import type { Markers } from '../switch/markers.ts';
import { ETH_TYPE_TEST, probeCookie } from '../switch/ownership.ts';
import type { SwitchPort } from '../switch/port.ts';
import type { RuleTable } from '../switch/rule-table.ts';
import { Signal } from '../switch/signal.ts';
import type { Channel } from '../wire/channel.ts';
import { OperationFailed } from '../wire/failure.ts';
import { InFlight } from '../wire/in-flight.ts';
import { testFramesTo, type Circuit } from './test-frames.ts';

const PAYLOAD_OFFSET = 14;
const REPORTED_BYTES = 128;
const LONGEST_GRACE_MS = 2_000;
/** Two VLAN tags, or a frame check sequence, may come or go on an honest link. */
const SIZE_TOLERANCE_BYTES = 8;

interface Needs {
  table: Pick<RuleTable, 'id'>;
  channel: Pick<Channel, 'send' | 'insist' | 'wire'>;
  markers: Pick<Markers, 'send'>;
  addresses: Pick<Addresses, 'ofMarkers' | 'isSourceOf'>;
}

/** One end's share of a probe's path. */
export interface Chain {
  /** A 31-bit number that both ends of a probe share. */
  probe: number;
  /** A frame for the first address goes back with the second. One for `last` goes to the edge. */
  hops: [from: string, to: string][];
  last: string | null;
  rewrite: boolean;
  lifetimeMs: number;
}

export interface Launch {
  probe: number;
  destination: string;
  sizeBytes: number;
  waitMs: number;
  hops: number;
}

interface Armed {
  rules: FlowMod[];
  rewrite: boolean;
  /** By train. */
  trains: { sizeBytes: number; sentAt: number; tookUs?: number }[];
  duplicated: boolean;
  returned: Signal;
  expiry: NodeJS.Timeout;
}

function addressing(ethDst: string, ethSrc: string): Action[] {
  return [{ ethDst }, { ethSrc }].map((field) => ({ type: 'set-field', field }));
}

function nameOf(port: SwitchPort, probe: number): string {
  return `${probe} ${port.ref.port}`;
}

/**
 * One switch's side of latency probes. Each hop has a rule of its own, which gives the frame the random address that
 * the next one takes. So a probe needs no TTL, and one Packet-In shows that it made every hop.
 */
export class ProbeRules {
  private readonly needs: Needs;
  /** By probe and port number, since a cable may join two ports of one switch. */
  private readonly armed = new InFlight<string, Armed>();

  constructor(needs: Needs) {
    this.needs = needs;
  }

  async arm(port: SwitchPort, { probe, hops, last, rewrite, lifetimeMs }: Chain, circuit?: Circuit): Promise<void> {
    const { channel, addresses, table } = this.needs;
    const rule = (ethDst: string, changes: Action[], out: Action): FlowMod =>
      ownRule({
        tableId: table.id,
        cookie: probeCookie(probe),
        priority: PRIORITY.probe,
        hardTimeoutSeconds: timeoutSeconds(lifetimeMs),
        match: testFramesTo(ethDst, port.ref.port, circuit),
        instructions: applying(...(rewrite ? changes : []), out),
      });
    const [own, marker] = [formatMac(port.address), formatMac(addresses.ofMarkers)];
    const rules = hops.map(([from, to]) => rule(from, addressing(to, own), output(Port.IN_PORT)));
    // Every controller of the switch gets it. A learning switch would flood it, unless it is addressed to its source.
    if (last)
      rules.push(
        rule(last, addressing(marker, marker), { type: 'output', port: Port.CONTROLLER, maxLength: REPORTED_BYTES }),
      );

    const expiry = setTimeout(() => this.armed.delete(nameOf(port, probe)), lifetimeMs).unref();
    this.armed.set(nameOf(port, probe), {
      rules,
      rewrite,
      trains: [],
      duplicated: false,
      returned: new Signal(),
      expiry,
    });
    await channel.insist(rules);
  }

  /** Sends one train. Gives how long it took, or null if it did not return whole in time. */
  async launch(
    port: SwitchPort,
    { probe, destination, sizeBytes, waitMs, hops }: Launch,
    circuit?: Circuit,
  ): Promise<number | null> {
    const { channel, markers } = this.needs;
    const armed = this.armed.get(nameOf(port, probe));
    if (!armed) throw new OperationFailed(`The probe rules at ${port.key} have expired`);
    const frame = Buffer.alloc(sizeBytes);
    frame.set([...parseMac(destination), ...port.address]);
    frame.writeUInt16BE(ETH_TYPE_TEST, PAYLOAD_OFFSET - 2);
    frame.writeUInt32BE(probe, PAYLOAD_OFFSET);
    frame.writeUInt8(armed.trains.length, PAYLOAD_OFFSET + 4);
    // The tag takes the place of padding, so that a full probe still fits.
    const sent = circuit?.vlan === undefined ? frame : withVlanTag(frame, circuit.vlan).subarray(0, sizeBytes);
    channel.send(packetOut([output(port.ref.port)], sent));
    const train: Armed['trains'][number] = { sizeBytes, sentAt: performance.now() };
    armed.trains.push(train);
    channel.wire.flush();
    const hasReturned = (): boolean => train.tookUs !== undefined;
    if (!(await armed.returned.until(hasReturned, waitMs))) {
      // A busy software switch takes as long for each hop as for a marker. That is no loss.
      const markerMs = ((await markers.send())?.tookUs ?? 0) / 1000;
      await armed.returned.until(hasReturned, Math.min(hops * markerMs, LONGEST_GRACE_MS));
    }
    return train.tookUs ?? null;
  }

  /**
   * The rules are not left to expire: a relay knows their addresses, and could flood the control channel past any block.
   * Gives whether a train came back more than once.
   */
  disarm(port: SwitchPort, probe: number): boolean {
    const armed = this.armed.get(nameOf(port, probe));
    clearTimeout(armed?.expiry);
    this.armed.delete(nameOf(port, probe));
    for (const rule of armed?.rules ?? []) this.needs.channel.send(removalOf(rule));
    return armed?.duplicated ?? false;
  }

  /** Whether the packet is one of linkvet's test frames, wanted or stray. */
  take(port: SwitchPort, { data, totalLength, reason }: PacketInSummary, receivedAt: number): boolean {
    const { addresses } = this.needs;
    if (!addresses.isSourceOf(data)) return false;
    // Equipment on the link may add a tag or two.
    const start = [PAYLOAD_OFFSET, PAYLOAD_OFFSET + 4, PAYLOAD_OFFSET + 8].find(
      (offset) => data.length > offset + 4 && data.readUInt16BE(offset - 2) === ETH_TYPE_TEST,
    );
    if (start === undefined) return false;
    const armed = this.armed.get(nameOf(port, data.readUInt32BE(start)));
    const train = armed?.trains[data.readUInt8(start + 4)];
    // Only the last rule gives a frame the address of markers. What merely missed the table does not count.
    const hasRunOut = armed?.rewrite ? addresses.ofMarkers.compare(data, 6, 12) === 0 : reason === 'action';
    if (!armed || !train || !hasRunOut || Math.abs(totalLength - train.sizeBytes) > SIZE_TOLERANCE_BYTES) return true;
    armed.duplicated ||= train.tookUs !== undefined;
    train.tookUs ??= Math.round(1000 * (receivedAt - train.sentAt));
    armed.returned.raise();
    return true;
  }
}
