import { endsOf, samePort, type Data, type Event, type LinkId, type Port } from '@linkvet/events';
import { subjectOf, type Selector } from '@linkvet/store';

/** A long chain keeps this many events at its start, and as many at its end. */
const KEPT_AT_EACH_END = 1_000;
const MAX_BYSTANDERS = 2_000;

const SWITCH_TYPES = [
  'switch.connected',
  'switch.disconnected',
  'switch.audited',
  'abilities.learned',
  'ports.unanswered',
  'hosts.found',
  'port.changed',
  'port.restored',
  'flows.requested',
  'flows.seen',
  'alert.raised',
  'unblock.requested',
  'rules.requested',
  'rules.confirmed',
] as const;

/** Without its text, which may be a slice that keeps a whole chunk of a file in memory. */
export interface Placed {
  readonly position: number;
  readonly event: Event;
}

/** Gathers the events that bear on one link: its own, their causes, and the blocks on its ports. */
export class CausalChain {
  omitted = 0;
  private readonly ends: Port[];
  private kept = new Map<string, Placed>();
  /** Recent events that are not in the chain, but may yet turn out to be a cause. */
  private readonly bystanders = new Map<string, Placed>();
  /** By dpid: the blocks on the link's port, and the revision that the switch has yet to confirm. */
  private readonly blocks = new Map<string, string>();
  private readonly unconfirmed = new Map<string, number>();

  constructor(private readonly link: LinkId) {
    this.ends = endsOf(link);
  }

  get selectors(): Selector[] {
    return [
      { subject: this.link },
      ...this.ends.map(({ dpid }) => ({ subject: dpid, types: SWITCH_TYPES })),
      { subject: 'inventory', types: ['inventory.committed'] },
      { subject: 'baseline' },
      { subject: 'policy' },
      { subject: 'log' },
    ];
  }

  events(): Placed[] {
    return [...this.kept.values()].sort((one, other) => one.position - other.position);
  }

  /** Starts a new chain with the causes of `decision`, and with evidence that overtook it. */
  reopen({ data }: Event<'link.decided'>): void {
    const earlier = this.events();
    this.kept = new Map();
    this.omitted = 0;
    for (const recorded of earlier) this.setAside(recorded);
    for (const recorded of [...this.bystanders.values()]) {
      const isEvidence = isFrame(recorded) || recorded.event.type === 'switch.audited';
      if (isEvidence && recorded.event.at >= data.openedAt) this.keep(recorded);
    }
  }

  consider(recorded: Placed, isAuditAwaited: boolean): void {
    if (this.bears(recorded.event, isAuditAwaited)) this.keep(recorded);
    else this.setAside(recorded);
    if (this.kept.size <= 2 * KEPT_AT_EACH_END + KEPT_AT_EACH_END / 10) return;
    const middle = this.events().slice(KEPT_AT_EACH_END, -KEPT_AT_EACH_END);
    for (const { event } of middle) this.kept.delete(event.id);
    this.omitted += middle.length;
  }

  private isEnd(dpid: string, port: number | null): boolean {
    return port !== null && this.ends.some((end) => samePort(end, { dpid, port }));
  }

  private bears(event: Event, isAuditAwaited: boolean): boolean {
    if (subjectOf(event) === this.link) return true;
    switch (event.type) {
      case 'port.changed':
      case 'alert.raised':
        return this.isEnd(event.data.dpid, event.data.port);
      case 'port.restored':
        return this.isEnd(event.data.restored.dpid, event.data.restored.port);
      case 'unblock.requested':
        return this.isEnd(event.data.blocked.dpid, event.data.blocked.port);
      case 'switch.audited':
        return isAuditAwaited;
      case 'rules.requested':
        return this.changesBlocks(event.data);
      case 'rules.confirmed': {
        const { dpid, revision, trouble } = event.data;
        const isAwaited = revision >= (this.unconfirmed.get(dpid) ?? Infinity);
        if (isAwaited && !trouble) this.unconfirmed.delete(dpid);
        return isAwaited;
      }
      default:
        return event.type === 'log.restarted';
    }
  }

  private changesBlocks({ dpid, revision, blocks }: Data<'rules.requested'>): boolean {
    const own = JSON.stringify(blocks.filter(({ port }) => this.isEnd(dpid, port)));
    if (own === (this.blocks.get(dpid) ?? '[]')) return false;
    this.blocks.set(dpid, own);
    this.unconfirmed.set(dpid, revision);
    return true;
  }

  private keep(recorded: Placed): void {
    this.kept.set(recorded.event.id, recorded);
    const cause = this.bystanders.get(recorded.event.cause ?? '');
    if (!cause) return;
    this.bystanders.delete(cause.event.id);
    // An earlier attempt may have asked for the frame that opens this one. It has a chain of its own.
    if (!isFrame(recorded) || isFrame(cause)) this.keep(cause);
  }

  private setAside(recorded: Placed): void {
    this.bystanders.set(recorded.event.id, recorded);
    const [oldest] = this.bystanders.keys();
    if (oldest && this.bystanders.size > MAX_BYSTANDERS) this.bystanders.delete(oldest);
  }
}

function isFrame({ event }: Placed): boolean {
  return event.type === 'frame.seen' || event.type === 'link.sighted';
}
