import { timeTrain } from '@linkvet/decider';
import { PRIORITY, type Port as PortRef } from '@linkvet/events';
import { formatMac, parseMac } from '@linkvet/lldp';
import { bucket, COUNTER_UNAVAILABLE, flowMod, flowStatsRequest, output, packetOut, Port } from '@linkvet/openflow';
import type { Action, FlowMod, GroupMod, PacketInSummary } from '@linkvet/openflow';
import type { Addresses } from '../switch/addresses.ts';
import { applying, removalOf } from '../switch/flow-mods.ts';
import { BOUNCE_GROUP, COOKIE } from '../switch/ownership.ts';
import type { SwitchPort } from '../switch/port.ts';
import { Signal } from '../switch/signal.ts';
import type { Channel } from '../wire/channel.ts';
import { OperationFailed } from '../wire/failure.ts';
import { buildProbe, ETH_TYPE_IPV4, readProbe, SMALL_PROBE_BYTES } from './probe-frame.ts';

const RULE_LIFETIME_SECONDS = 15;
const GROUP_LINGER_MS = 1_000;
/** Equipment that duplicates frames doubles a probe at each bounce. Past this, the rule is pulled. */
const MAX_COPIES = 240;
const SELF_TEST_TRAIN = 0xffff;
const SELF_TEST_WAIT_MS = 250;

const RETURN: Action[] = [{ type: 'dec-nw-ttl' }, output(Port.IN_PORT)];

interface Needs {
  channel: Channel;
  addresses: Addresses;
}

export interface Launch {
  probe: string;
  train: number;
  bounces: number;
  sizeBytes: number;
  waitMs: number;
}

export interface Copy {
  train: number;
  ttl: number;
  sizeBytes: number;
  /** Since the launch, if the train set out from this end. */
  afterUs: number | null;
}

export interface ProbeResult {
  copies: Copy[];
  ruleHits: number | null;
  controlRttUs: number;
}

interface Armed {
  port: SwitchPort;
  rule: FlowMod;
  peerAddress: Buffer;
  copies: Copy[];
  launchedAt: Map<number, number>;
  copied: Signal;
  expiry: NodeJS.Timeout;
}

function addressing(ethDst: string, ethSrc: string): Action[] {
  return [{ ethDst }, { ethSrc }].map((field) => ({ type: 'set-field', field }));
}

/** Every controller of the switch gets the copy. A learning switch would flood it, unless it is addressed to its source. */
function copying(address: Buffer): Action[] {
  const mac = formatMac(address);
  return [...addressing(mac, mac), { type: 'output', port: Port.CONTROLLER, maxLength: SMALL_PROBE_BYTES }];
}

function groupMod(command: GroupMod['command'], copy: Action[] = []): GroupMod {
  const buckets = command === 'delete' ? [] : [bucket(copy), bucket(RETURN)];
  return { type: 'group-mod', command, groupType: 'all', groupId: BOUNCE_GROUP, buckets };
}

/** One switch's side of latency probes. A probe is named by its destination address. */
export class ProbeRules {
  private readonly needs: Needs;
  private readonly hasGroups: boolean;
  /** By probe and port number, since a cable may join two ports of one switch. */
  private readonly armed = new Map<string, Armed>();
  private hasGroup = false;
  private groupRemoval: NodeJS.Timeout | undefined;

  constructor(needs: Needs, hasGroups: boolean) {
    this.needs = needs;
    this.hasGroups = hasGroups;
  }

  /** Each end takes only what the other end signed, so equipment that reflects frames cannot multiply a probe. */
  async arm(port: SwitchPort, probe: string, peer: PortRef): Promise<void> {
    const { channel, addresses } = this.needs;
    const peerAddress = addresses.of(peer);
    const sign: Action = { type: 'set-field', field: { ethSrc: formatMac(port.address) } };
    const copy = copying(addresses.ofCopies);
    const ruleFor = (...actions: Action[]): FlowMod =>
      flowMod({
        cookie: COOKIE.probe,
        priority: PRIORITY.probe,
        hardTimeoutSeconds: RULE_LIFETIME_SECONDS,
        match: { inPort: port.ref.port, ethDst: probe, ethSrc: formatMac(peerAddress), ethType: ETH_TYPE_IPV4 },
        instructions: applying(...actions),
      });
    const rule = ruleFor(...copy, ...addressing(probe, formatMac(port.address)), ...RETURN);
    const expiry = setTimeout(() => this.disarm(port, probe), RULE_LIFETIME_SECONDS * 1000).unref();
    this.armed.set(nameOf(port, probe), {
      port,
      rule,
      peerAddress,
      copies: [],
      launchedAt: new Map(),
      copied: new Signal(),
      expiry,
    });
    clearTimeout(this.groupRemoval);

    if (this.hasGroups) {
      // The group may be left from an earlier run, in which case the add fails and the modify does the work.
      const setUp = this.hasGroup ? [] : [groupMod('add', copy), groupMod('modify', copy)];
      this.hasGroup = true;
      const errors = await channel.confirm([...setUp, ruleFor(sign, { type: 'group', groupId: BOUNCE_GROUP })]);
      if (!errors.slice(-2).some(Boolean)) return;
      this.hasGroup = false;
    }
    await channel.insist([rule]);
  }

  /** Sends one train. Resolves when it has run out or `waitMs` has passed, with the time of a round trip, if any. */
  async launch(port: SwitchPort, { probe, train, bounces, sizeBytes, waitMs }: Launch): Promise<number | null> {
    const { copies, launchedAt, copied } = this.find(port, probe);
    const { channel } = this.needs;
    const frame = buildProbe(parseMac(probe), port.address, sizeBytes, train, 2 * bounces);
    channel.send(packetOut([output(port.ref.port)], frame));
    port.countOwn(1, sizeBytes);
    launchedAt.set(train, performance.now());
    channel.wire.flush();
    const hasRunOut = (): boolean => copies.some((copy) => copy.train === train && copy.ttl <= 1);
    if (!(await copied.until(hasRunOut, waitMs))) await channel.barrier();
    const timesUs = copies.filter((copy) => copy.train === train).map(({ afterUs }) => afterUs ?? 0);
    const timing = { firstUs: timesUs[0] ?? 0, lastUs: timesUs.at(-1) ?? 0, controlRttUs: this.controlRttUs() };
    return timesUs.length > 0 ? timeTrain(timing, timesUs.length).boundUs : null;
  }

  /** Feeds a spent probe to the flow table, to learn whether silence is the link's doing or the switch's. */
  async selfTest(port: SwitchPort, probe: string): Promise<void> {
    const { copies, copied, peerAddress } = this.find(port, probe);
    const frame = buildProbe(parseMac(probe), peerAddress, SMALL_PROBE_BYTES, SELF_TEST_TRAIN, 1);
    await this.needs.channel.insist([{ ...packetOut([output(Port.TABLE)], frame), inPort: port.ref.port }]);
    if (await copied.until(() => copies.some(({ train }) => train === SELF_TEST_TRAIN), SELF_TEST_WAIT_MS)) return;
    throw new OperationFailed(`The probe rule at ${port.key} is not in effect`);
  }

  /** Unless there are just `enough` copies, it waits for any that the switch still has. */
  async finish(port: SwitchPort, probe: string, readCounters: boolean, enough: number | null): Promise<ProbeResult> {
    const { channel } = this.needs;
    const { copies, rule } = this.find(port, probe);
    const counting = readCounters ? this.hits(rule) : null;
    this.disarm(port, probe, false);
    // Copies that are still on their way come before the barrier's reply.
    const stragglers = copies.length === enough ? undefined : channel.barrier();
    const [ruleHits] = await Promise.all([counting, stragglers]).finally(() => this.armed.delete(nameOf(port, probe)));
    return { copies, ruleHits, controlRttUs: this.controlRttUs() };
  }

  /** Whether the packet is one of linkvet's probes, wanted or stray. */
  take(port: SwitchPort, { data, totalLength, reason }: PacketInSummary, receivedAt: number): boolean {
    const { addresses } = this.needs;
    const header = addresses.isSourceOf(data) ? readProbe(data) : undefined;
    if (!header) return false;
    const { probe, train, ttl } = header;
    const armed = this.armed.get(nameOf(port, probe));
    // A copy bears the address of copies and comes by an action. What merely missed the table does not count.
    if (
      !armed ||
      reason !== 'action' ||
      addresses.ofCopies.compare(data, 6, 12) !== 0 ||
      armed.copies.length >= MAX_COPIES
    )
      return true;
    const launchedAt = armed.launchedAt.get(train);
    const afterUs = launchedAt === undefined ? null : Math.round((receivedAt - launchedAt) * 1000);
    if (armed.copies.push({ train, ttl, sizeBytes: totalLength, afterUs }) === MAX_COPIES)
      this.needs.channel.send(removalOf(armed.rule));
    port.countOwn(ttl > 1 ? 2 : 1, totalLength);
    armed.copied.raise();
    return true;
  }

  private disarm(port: SwitchPort, probe: string, forget = true): void {
    const armed = this.armed.get(nameOf(port, probe));
    if (!armed) return;
    clearTimeout(armed.expiry);
    if (forget) this.armed.delete(nameOf(port, probe));
    this.needs.channel.send(removalOf(armed.rule));
    clearTimeout(this.groupRemoval);
    this.groupRemoval = setTimeout(() => this.removeGroup(), GROUP_LINGER_MS).unref();
  }

  removeGroup(): void {
    if (!this.hasGroup || this.armed.size > 0) return;
    this.hasGroup = false;
    this.needs.channel.send(groupMod('delete'));
  }

  private controlRttUs(): number {
    return Math.round(this.needs.channel.roundTrips.shortestMs * 1000);
  }

  private async hits({ match }: FlowMod): Promise<number | null> {
    const request = flowStatsRequest({ tableId: 0, match });
    const reply = await this.needs.channel.request(request, 'flow-stats-reply', 1_000).catch(() => undefined);
    const count = reply?.entries[0]?.packetCount ?? COUNTER_UNAVAILABLE;
    return count > Number.MAX_SAFE_INTEGER ? null : Number(count);
  }

  private find(port: SwitchPort, probe: string): Armed {
    const armed = this.armed.get(nameOf(port, probe));
    if (!armed) throw new OperationFailed(`The probe rule at ${port.key} has expired`);
    return armed;
  }
}

function nameOf(port: SwitchPort, probe: string): string {
  return `${probe} ${port.ref.port}`;
}
