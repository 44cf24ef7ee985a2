import { endsOf, portKey, type Event, type LinkId } from '@linkvet/events';
import type { Placed } from './causal-chain.ts';

/** What a link's evidence was weighed against. These events are about no one link, and may be far older than it. */
export class Grounds {
  /** The latest of each kind, and the one that was last relied on. */
  private readonly latest = new Map<string, Placed>();
  private readonly used = new Map<string, Placed>();
  private readonly ports: string[];
  private latencyClass = 'default';

  constructor(private readonly link: LinkId) {
    this.ports = endsOf(link).map(portKey);
  }

  events(): Placed[] {
    return [...new Set(this.used.values())].sort((one, other) => one.position - other.position);
  }

  reopen(): void {
    this.used.clear();
  }

  consider(recorded: Placed): void {
    if (recorded.event.type === 'latency.measured') this.latencyClass = recorded.event.data.latencyClass;
    for (const name of this.givenBy(recorded.event)) this.latest.set(name, recorded);
    for (const name of this.neededBy(recorded.event)) {
      const ground = this.latest.get(name);
      if (ground) this.used.set(name, ground);
    }
  }

  private givenBy({ type, data }: Event): string[] {
    if (type === 'baseline.set') return [`${type} ${data.latencyClass}`];
    if (type === 'abilities.learned') return [`${type} ${data.dpid}`];
    if (type !== 'hosts.found' && type !== 'ports.unanswered') return [];
    const ports = data.ports.map((port) => portKey({ dpid: data.dpid, port }));
    return ports.flatMap((port) => (this.ports.includes(port) ? `${type} ${port}` : []));
  }

  private neededBy({ type, data }: Event): string[] {
    if (type === 'link.decided' && data.provenance === 'new')
      return this.ports.map((port) => `ports.unanswered ${port}`);
    if (type !== 'verdict.issued' || data.verifier === 'known-links') return [];
    const { verifier, outcome } = data;
    if (verifier === 'port-history')
      return outcome === 'inconclusive' ? this.ports.map((port) => `hosts.found ${port}`) : [];
    const abilities = outcome === 'pass' ? [] : endsOf(this.link).map(({ dpid }) => `abilities.learned ${dpid}`);
    return verifier === 'latency' ? [`baseline.set ${this.latencyClass}`, ...abilities] : abilities;
  }
}
