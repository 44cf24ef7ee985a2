import { endsOf, isDpid, linkId, otherEnd, samePort } from '@linkvet/events';
import type { CablingPlan, Data, LinkId, PlannedEnd, PlannedLink, Port } from '@linkvet/events';
import type { Switches } from './switches.ts';

export type Listing =
  | { status: 'listed'; planned: PlannedLink }
  | { status: 'contradicted'; port: Port; plannedPeer: Port }
  | { status: 'unlisted' };

export interface InventorySnapshot {
  plan: CablingPlan;
  importId: string | null;
  staged: [string, Data<'inventory.staged'>[]][];
}

/** Imports whose publisher died are never committed. */
const MAX_STAGED_IMPORTS = 4;

/** The operator's cabling plan. Names are resolved when asked, so they follow what the switches report now. */
export class Inventory {
  private readonly switches: Switches;
  private readonly staged: Map<string, Data<'inventory.staged'>[]>;
  private current: CablingPlan = { switches: [], links: [] };
  private currentImport: string | null = null;
  /** By switch, then by port, as the plan writes them. */
  private byEnd = new Map<string, Map<string | number, PlannedLink>>();
  private dpidByName = new Map<string, string>();
  private namesByDpid = new Map<string, string[]>();

  constructor(switches: Switches, snapshot?: InventorySnapshot) {
    this.switches = switches;
    this.staged = new Map(snapshot?.staged);
    if (snapshot) this.replace(snapshot.plan, snapshot.importId);
  }

  get plan(): Readonly<CablingPlan> {
    return this.current;
  }

  get importId(): string | null {
    return this.currentImport;
  }

  /** The name that the inventory gives a switch, or else the one that it reports. */
  nameOf(dpid: string): string | null {
    return this.namesByDpid.get(dpid)?.[0] ?? this.switches.get(dpid)?.name ?? null;
  }

  resolve(end: PlannedEnd): Port | undefined {
    const dpid = isDpid(end.switch) ? end.switch : this.dpidNamed(end.switch);
    if (dpid === undefined) return undefined;
    if (typeof end.port === 'number') return { dpid, port: end.port };
    const ports = Object.values(this.switches.get(dpid)?.ports ?? {});
    const named = ports.filter(({ name, status }) => name === end.port && status !== 'gone');
    return named.length === 1 && named[0] ? { dpid, port: named[0].port } : undefined;
  }

  /** Resolves ends as an inventory with these names would. */
  resolverFor(names: CablingPlan['switches']): (end: PlannedEnd) => Port | undefined {
    const other = new Inventory(this.switches);
    other.replace({ switches: names, links: [] }, null);
    return (end) => other.resolve(end);
  }

  /** The planned link of a port. One with an end that does not resolve vouches for nothing. */
  at(port: Port): { link: LinkId; planned: PlannedLink } | undefined {
    if (this.byEnd.size === 0) return undefined;
    const reported = [this.switches.get(port.dpid)?.name, this.switches.port(port)?.name];
    for (const switchName of [port.dpid, ...(this.namesByDpid.get(port.dpid) ?? []), reported[0]]) {
      for (const portName of [port.port, reported[1]]) {
        const planned = switchName && portName ? this.byEnd.get(switchName)?.get(portName) : undefined;
        const [a, b] = planned ? [this.resolve(planned.a), this.resolve(planned.b)] : [];
        if (planned && a && b && (samePort(a, port) || samePort(b, port))) return { link: linkId(a, b), planned };
      }
    }
    return undefined;
  }

  listing(link: LinkId): Listing {
    let listing: Listing = { status: 'unlisted' };
    for (const port of endsOf(link)) {
      const entry = this.at(port);
      if (entry?.link === link) listing = { status: 'listed', planned: entry.planned };
      else if (entry) return { status: 'contradicted', port, plannedPeer: otherEnd(entry.link, port) };
    }
    return listing;
  }

  stage(part: Data<'inventory.staged'>): void {
    this.staged.set(part.import, [...(this.staged.get(part.import) ?? []), part]);
    for (const abandoned of [...this.staged.keys()].slice(0, -MAX_STAGED_IMPORTS)) this.staged.delete(abandoned);
  }

  commit(data: Data<'inventory.committed'>): void {
    const parts = this.staged.get(data.import) ?? [];
    this.staged.delete(data.import);
    if (parts.length !== data.parts) return;
    const plan = { switches: parts.flatMap((part) => part.switches), links: parts.flatMap((part) => part.links) };
    this.replace(plan, data.import);
  }

  replace(plan: CablingPlan, importId: string | null): void {
    this.current = plan;
    this.currentImport = importId;
    this.dpidByName = new Map(plan.switches.map(({ name, dpid }) => [name, dpid]));
    this.namesByDpid = new Map();
    for (const { name, dpid } of plan.switches)
      this.namesByDpid.set(dpid, [...(this.namesByDpid.get(dpid) ?? []), name]);
    this.byEnd = new Map();
    for (const link of plan.links) {
      for (const end of [link.a, link.b]) {
        if (!this.byEnd.has(end.switch)) this.byEnd.set(end.switch, new Map());
        this.byEnd.get(end.switch)?.set(end.port, link);
      }
    }
  }

  snapshot(): InventorySnapshot {
    return { plan: this.current, importId: this.currentImport, staged: [...this.staged] };
  }

  private dpidNamed(name: string): string | undefined {
    return this.dpidByName.get(name) ?? this.switches.dpidNamed(name);
  }
}
