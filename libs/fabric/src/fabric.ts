import { DEFAULT_POLICY, portKey, type Event, type EventType, type Policy } from '@linkvet/events';
import { Inventory, type InventorySnapshot } from './inventory.ts';
import { Latencies, type Figure } from './latencies.ts';
import { isStanding, Links, type LinksSnapshot } from './links.ts';
import { Notices, type NoticesSnapshot } from './notices.ts';
import { Switches, type SwitchRecord } from './switches.ts';

export interface KeyEpochs {
  current: number;
  /** When each recent epoch was replaced. */
  retired: { epoch: number; at: number }[];
}

export interface FabricSnapshot {
  policy: Policy | null;
  epochs: KeyEpochs;
  shutPorts: string[];
  switches: SwitchRecord[];
  links: LinksSnapshot;
  inventory: InventorySnapshot;
  latencies: Figure[];
  notices: NoticesSnapshot;
}

/** The fabric as deciders may see it: nothing here changes it. */
export interface FabricView {
  readonly policy: Policy;
  readonly hasPolicy: boolean;
  readonly epochs: Readonly<KeyEpochs>;
  /** The ports that linkvet has shut and not yet restored, by `portKey`. */
  readonly shutPorts: ReadonlySet<string>;
  readonly switches: Pick<Switches, 'get' | 'all' | 'port' | 'isUp'>;
  readonly links: Omit<Links, 'decide' | 'sight' | 'addVerdict' | 'forget' | 'snapshot'>;
  readonly inventory: Pick<Inventory, 'plan' | 'importId' | 'nameOf' | 'resolve' | 'resolverFor' | 'at' | 'listing'>;
  readonly latencies: Pick<Latencies, 'of' | 'population'>;
  readonly notices: Pick<Notices, 'alerts' | 'neighbours'>;
}

const RETIRED_EPOCHS_KEPT = 64;

const folds: { [Type in EventType]?: (fabric: Fabric, event: Event<Type>) => void } = {
  'policy.set': (fabric, { data }) => {
    fabric.policy = data.policy;
    fabric.hasPolicy = true;
  },
  'key.rotated': (fabric, { data, at }) => {
    const retired = [...fabric.epochs.retired, { epoch: fabric.epochs.current, at }];
    fabric.epochs = { current: data.epoch, retired: retired.slice(-RETIRED_EPOCHS_KEPT) };
  },
  'inventory.staged': ({ inventory }, { data }) => inventory.stage(data),
  'inventory.committed': ({ inventory }, { data }) => inventory.commit(data),

  'switch.connected': ({ switches }, event) => switches.connect(event),
  'switch.disconnected': ({ switches }, event) => switches.disconnect(event),
  'switch.audited': ({ switches }, { data, at }) => switches.amend(data.dpid, { audit: { ...data, at } }),
  'port.changed': ({ switches }, event) => switches.changePort(event),
  'port.shutting': ({ shutPorts }, { data }) => shutPorts.add(portKey(data.shut)),
  'port.restored': ({ shutPorts }, { data }) => shutPorts.delete(portKey(data.restored)),
  'rules.requested': ({ switches }, { data }) => switches.amend(data.dpid, { rules: data }),
  'rules.confirmed': ({ switches }, { data }) =>
    switches.amend(data.dpid, { blocks: data.blocks, rulesTrouble: data.trouble }),
  'groups.requested': ({ switches }, { data }) =>
    switches.amend(data.dpid, { groups: { ...data, confirmed: false, trouble: null } }),
  'groups.confirmed': ({ switches }, { data }) => switches.confirmGroups(data),

  'link.sighted': ({ links }, { data }) => links.sight(data),
  'verdict.issued': ({ links }, { data }) => links.addVerdict(data),
  'link.decided': ({ links, latencies }, event) => {
    links.decide(event);
    if (event.data.state === 'verified') latencies.trust(event.data.link);
    if (!isStanding(event.data)) latencies.remove(event.data.link);
  },
  'link.forgotten': ({ links, latencies }, { data }) => {
    links.forget(data.link);
    latencies.remove(data.link);
  },
  'latency.measured': ({ links, latencies }, { data }) => {
    const link = links.get(data.link);
    if (link && isStanding(link)) latencies.put({ ...data, trusted: link.state === 'verified' });
  },

  'alert.raised': ({ notices }, event) => notices.raise(event),
  'neighbour.seen': ({ notices }, event) => notices.meet(event),
};

/** The event types that change the fabric. A reader that wants only the fabric need not decode the rest. */
export const FABRIC_EVENT_TYPES = Object.keys(folds) as EventType[];

/** What the log says about the network so far. Every reader folds the same log, so at one position all agree. */
export class Fabric implements FabricView {
  policy: Policy;
  hasPolicy: boolean;
  epochs: KeyEpochs;
  readonly shutPorts: Set<string>;
  readonly switches: Switches;
  readonly links: Links;
  readonly inventory: Inventory;
  readonly latencies: Latencies;
  readonly notices: Notices;

  constructor(snapshot?: FabricSnapshot) {
    this.policy = snapshot?.policy ?? DEFAULT_POLICY;
    this.hasPolicy = Boolean(snapshot?.policy);
    this.epochs = snapshot?.epochs ?? { current: 0, retired: [] };
    this.shutPorts = new Set(snapshot?.shutPorts);
    this.switches = new Switches(snapshot?.switches);
    this.links = new Links(snapshot?.links);
    this.inventory = new Inventory(this.switches, snapshot?.inventory);
    this.latencies = new Latencies(snapshot?.latencies);
    this.notices = new Notices(snapshot?.notices);
  }

  apply<Type extends EventType>(event: Event<Type> & { type: Type }): void {
    folds[event.type]?.(this, event);
  }

  /** Shares objects with the live fabric: serialise it before the next event. */
  snapshot(): FabricSnapshot {
    return {
      policy: this.hasPolicy ? this.policy : null,
      epochs: this.epochs,
      shutPorts: [...this.shutPorts],
      switches: this.switches.all(),
      links: this.links.snapshot(),
      inventory: this.inventory.snapshot(),
      latencies: this.latencies.snapshot(),
      notices: this.notices.snapshot(),
    };
  }
}
