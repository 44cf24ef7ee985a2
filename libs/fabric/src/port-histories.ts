import {
  endsOf,
  isAnotherInterface,
  linkId,
  otherEnd,
  portFromKey,
  portKey,
  type Data,
  type Earned,
  type Event,
  type LinkId,
  type Period,
  type Port,
} from '@linkvet/events';
import { earlierHistory, earnedBy } from './earlier-rules.ts';
import type { LinkRecord } from './links.ts';
import { REMOVED_PORTS_KEPT, type Switches } from './switches.ts';

/** The port that was last seen both ways at the far end. */
export interface Peer extends Port {
  name: string;
  /** What the link between the two has earned. */
  earned: Earned;
  /** The link was verified, and this port has had carrier ever since. */
  keptCarrier: boolean;
}

export interface PortHistory {
  /** Since when it has had carrier without a break, and without a peer. */
  unclaimedSince?: number;
  /** When frames were first known to have left it in that time without an answer. */
  unansweredAt?: number;
  peer?: Peer;
  servedHosts?: Period[];
  flappedAt?: number[];
}

export interface PortHistoriesSnapshot {
  metAt: [dpid: string, at: number][];
  ports: [portKey: string, PortHistory][];
  removedAt?: [portKey: string, at: number][];
}

const PERIODS_KEPT = 6;
const FLAPS_KEPT = 32;
/** Whoever can remove a port and add it again must not be able to flush its memory so. */
const REMOVED_MEMORY_MS = 30 * 86_400_000;
const NO_HISTORY: PortHistory = {};

/** The closest two are joined rather than the oldest dropped, so that a host cannot flush the memory. */
function withPeriod(periods: readonly Period[], from: number): Period[] {
  const all = [...periods, { from, to: null }];
  if (all.length <= PERIODS_KEPT) return all;
  const gaps = periods.map(({ to }, index) => (all[index + 1]?.from ?? from) - (to ?? from));
  const closest = gaps.indexOf(Math.min(...gaps));
  return all.toSpliced(closest, 2, { from: all[closest]?.from ?? from, to: all[closest + 1]?.to ?? null });
}

/** What has been at each port. It outlasts loss of carrier, restarts and the records of links. */
export class PortHistories {
  private readonly switches: Pick<Switches, 'get' | 'port' | 'all'>;
  private readonly byPort: Map<string, PortHistory>;
  private readonly met: Map<string, number>;
  /** The ports that are gone, oldest first. */
  private readonly removedAt = new Map<string, number>();
  /** The same, for each switch. */
  private readonly removedFrom = new Map<string, Set<string>>();

  constructor(switches: Pick<Switches, 'get' | 'port' | 'all'>, snapshot?: PortHistoriesSnapshot) {
    this.switches = switches;
    this.byPort = new Map(snapshot?.ports.map(([key, history]) => [key, earlierHistory(history)]));
    this.met = new Map(snapshot?.metAt);
    for (const [key, at] of snapshot?.removedAt ?? []) this.noteRemoved(key, at);
  }

  of(port: Port): Readonly<PortHistory> {
    return this.byPort.get(portKey(port)) ?? NO_HISTORY;
  }

  /** When linkvet first met a switch. */
  metAt(dpid: string): number | undefined {
    return this.met.get(dpid);
  }

  /** The peer of `end`, if that is the other end of `link`. An interface keeps its name when ports are renumbered. */
  peerOver(link: LinkId, end: Port): Readonly<Peer> | undefined {
    const [{ peer }, far] = [this.of(end), otherEnd(link, end)];
    if (peer?.dpid !== far.dpid) return undefined;
    return peer.port === far.port || (peer.name !== '' && peer.name === this.switches.port(far)?.name)
      ? peer
      : undefined;
  }

  /** Before the switch's record takes the event. */
  connect({ data: { dpid, ports }, at }: Event<'switch.connected'>): void {
    if (!this.met.has(dpid)) this.met.set(dpid, at);
    this.endHostPeriodsOn(dpid, at);
    const earlier = Object.values(this.switches.get(dpid)?.ports ?? {}).map((record) => ({
      ...record,
      history: this.of({ dpid, port: record.port }),
    }));
    const byNumber = new Map(earlier.map((each) => [each.port, each]));
    // A renumbered port leaves a record of the same name behind, which must not hide it.
    const byName = new Map([
      ...uniquelyNamed(earlier),
      ...uniquelyNamed(earlier.filter(({ status }) => status !== 'gone')),
    ]);
    const present = uniquelyNamed(ports);
    for (const { port, name, mac, status } of ports) {
      const numbered = byNumber.get(port);
      const hasLeft =
        numbered &&
        (isAnotherInterface(numbered, { name, mac }) || (numbered.name !== name && present.has(numbered.name)));
      const before = (present.has(name) ? byName.get(name) : undefined) ?? (hasLeft ? undefined : numbered);
      byNumber.delete(port);
      this.byPort.set(portKey({ dpid, port }), before?.history ?? NO_HISTORY);
      this.changeCarrier({ dpid, port }, before?.status === 'up', status === 'up', at);
      this.notePresence({ dpid, port }, status !== 'gone', at);
    }
    for (const { port, status } of byNumber.values()) {
      this.changeCarrier({ dpid, port }, status === 'up', false, at);
      this.notePresence({ dpid, port }, false, at);
    }
  }

  /** Before the switch's record takes the event. */
  changePort({ data, at }: Event<'port.changed'>): void {
    const before = this.switches.port(data);
    const isAnother = before !== undefined && isAnotherInterface(before, data);
    if (isAnother) this.byPort.delete(portKey(data));
    this.changeCarrier(data, before?.status === 'up' && !isAnother, data.status === 'up', at);
    this.notePresence(data, data.status !== 'gone', at);
  }

  /** Before the switch's record goes. When it was first met is kept, or its links could be found in place again. */
  forget(dpid: string): void {
    const record = this.switches.get(dpid);
    if (!record || record.connected) return;
    for (const { port } of Object.values(record.ports)) this.drop(portKey({ dpid, port }));
    for (const key of this.removedFrom.get(dpid) ?? []) this.drop(key);
  }

  /** Nobody is looking any more. */
  endHostPeriodsOn(dpid: string, at: number): void {
    for (const { port } of Object.values(this.switches.get(dpid)?.ports ?? {})) this.endHostPeriod({ dpid, port }, at);
  }

  endHostPeriod(port: Port, at: number): void {
    const { servedHosts = [] } = this.of(port);
    const last = servedHosts.at(-1);
    if (last?.to === null) this.amend(port, { servedHosts: servedHosts.with(-1, { from: last.from, to: at }) });
  }

  noteUnanswered({ dpid, ports, until }: Data<'ports.unanswered'>): void {
    for (const port of ports)
      if (this.of({ dpid, port }).unansweredAt === undefined) this.amend({ dpid, port }, { unansweredAt: until });
  }

  noteHosts({ dpid, ports, since }: Data<'hosts.found'>): void {
    for (const port of ports) {
      const { servedHosts = [], peer } = this.of({ dpid, port });
      if (servedHosts.at(-1)?.to === null) continue;
      // A peer whose switch was away, as in a reboot, could not have answered.
      const far = peer && this.switches.get(peer.dpid);
      const wasPeerAway = far && (!far.connected || far.changedAt > since);
      this.amend({ dpid, port }, { servedHosts: withPeriod(servedHosts, since), peer: wasPeerAway ? peer : undefined });
    }
  }

  noteFlap({ data, at }: Event<'port.shutting'>): void {
    for (const end of endsOf(data.link))
      this.amend(end, { flappedAt: [...(this.of(end).flappedAt ?? []), at].slice(-FLAPS_KEPT) });
  }

  /** `isTwoWay`: the link has had its ports to itself. */
  decide(decision: Data<'link.decided'>, isTwoWay: boolean): void {
    const { link, state, earned } = decision;
    if (earned === 'found-in-place') this.replaceEarned(link, 'approved', earned);
    if (state === 'pending' || state === 'down') return;
    for (const end of endsOf(link)) {
      const isSamePeer = this.peerOver(link, end) !== undefined;
      if (state === 'verified' || (state === 'rejected' && isSamePeer) || (isTwoWay && !isSamePeer))
        this.notePeer(end, decision);
    }
  }

  /** Rules 1 and 2 kept no history, so it starts from what they knew, as if linkvet met each switch now. */
  startFrom(links: readonly Readonly<LinkRecord>[], at: number): void {
    this.byPort.clear();
    for (const { dpid, ports } of this.switches.all()) {
      this.met.set(dpid, at);
      for (const { port, status } of Object.values(ports))
        this.changeCarrier({ dpid, port }, false, status === 'up', at);
    }
    const decided = links.filter(({ state }) => state !== 'pending' && state !== 'held');
    const rank = ({ state, carrierKept }: LinkRecord): number => Number(state === 'verified' || carrierKept);
    // Where links share a port, the one that is trusted, or else the latest, has the last word.
    for (const link of decided.sort((a, b) => rank(a) - rank(b) || a.since - b.since || (a.link < b.link ? -1 : 1)))
      for (const end of endsOf(link.link)) this.notePeer(end, link);
  }

  /** Rules before 5 took a listed link for one that had passed its checks. */
  markListed(isListed: (link: LinkId) => boolean): void {
    for (const [key, { peer }] of this.byPort) {
      const link = peer && linkId(portFromKey(key), peer);
      if (link && isListed(link)) this.replaceEarned(link, 'verified', 'listed');
    }
  }

  /** By `portKey`. */
  drop(key: string): void {
    this.unlist(key);
    this.byPort.delete(key);
  }

  snapshot(): PortHistoriesSnapshot {
    return {
      metAt: [...this.met],
      ports: [...this.byPort],
      ...(this.removedAt.size > 0 && { removedAt: [...this.removedAt] }),
    };
  }

  private notePresence(port: Port, isPresent: boolean, at: number): void {
    if (isPresent) return this.unlist(portKey(port));
    if (!this.removedAt.has(portKey(port))) this.noteRemoved(portKey(port), at);
    const removed = this.removedFrom.get(port.dpid) ?? new Set<string>();
    for (const key of removed) {
      if (removed.size <= REMOVED_PORTS_KEPT) break;
      this.drop(key);
    }
    for (const [key, since] of this.removedAt) {
      if (at - since < REMOVED_MEMORY_MS) break;
      this.drop(key);
    }
  }

  private noteRemoved(key: string, at: number): void {
    const { dpid } = portFromKey(key);
    this.removedAt.set(key, at);
    this.removedFrom.set(dpid, (this.removedFrom.get(dpid) ?? new Set<string>()).add(key));
  }

  private unlist(key: string): void {
    if (!this.removedAt.delete(key)) return;
    const { dpid } = portFromKey(key);
    const removed = this.removedFrom.get(dpid);
    if (removed?.delete(key) && removed.size === 0) this.removedFrom.delete(dpid);
  }

  private replaceEarned(link: LinkId, before: Earned, earned: Earned): void {
    for (const end of endsOf(link)) {
      const peer = this.peerOver(link, end);
      if (peer?.earned === before) this.amend(end, { peer: { ...peer, earned } });
    }
  }

  private notePeer(end: Port, decision: Data<'link.decided'>): void {
    const far = otherEnd(decision.link, end);
    const name = this.switches.port(far)?.name ?? '';
    const peer = {
      dpid: far.dpid,
      port: far.port,
      name,
      earned: earnedBy(decision),
      keptCarrier: decision.carrierKept,
    };
    const { flappedAt, servedHosts } = this.of(end);
    this.byPort.set(portKey(end), {
      peer,
      flappedAt,
      servedHosts: decision.state === 'verified' ? undefined : servedHosts,
    });
  }

  private changeCarrier(port: Port, wasUp: boolean, isUp: boolean, at: number): void {
    if (wasUp === isUp) return;
    this.endHostPeriod(port, at);
    const { peer } = this.of(port);
    const unclaimedSince = isUp ? at : undefined;
    this.amend(port, { unclaimedSince, unansweredAt: undefined, peer: peer && { ...peer, keptCarrier: false } });
  }

  private amend(port: Port, change: PortHistory): void {
    // Spreading two objects would give each history a shape of its own, which takes memory and slows every reader.
    this.byPort.set(portKey(port), Object.assign({}, this.of(port), change));
  }
}

function uniquelyNamed<Named extends { name: string }>(ports: readonly Named[]): Map<string, Named> {
  const named = new Map(ports.map((port) => [port.name, port]));
  for (const port of ports) if (port.name === '' || named.get(port.name) !== port) named.delete(port.name);
  return named;
}
