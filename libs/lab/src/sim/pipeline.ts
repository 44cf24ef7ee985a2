import { ALL_COOKIE_BITS, Port, PortConfig, type Action, type PacketIn } from '@linkvet/openflow';
import type { Quirks } from '../quirks.ts';
import type { FlowTable, Rule } from './flow-table.ts';
import type { GroupTable } from './group-table.ts';
import type { Packet } from './match.ts';
import type { MeterTable } from './meter-table.ts';
import type { SimPort } from './port.ts';
import { decrementTtl, popVlan, pushVlan, setField } from './rewrite.ts';

/** Groups that refer to each other must not hang the lab. */
const MAX_GROUP_VISITS = 256;
const ACTION_SET_ORDER: readonly Action['type'][] = ['pop-vlan', 'push-vlan', 'dec-nw-ttl', 'set-field'];

/** The parts of a switch that a packet meets. */
export interface Datapath {
  readonly quirks: Pick<Quirks, 'firstTable'>;
  readonly flows: FlowTable;
  readonly groups: GroupTable;
  readonly meters: MeterTable;
  readonly ports: ReadonlyMap<number, SimPort>;
  sendPacketIn(frame: Buffer, origin: Pick<PacketIn, 'reason' | 'tableId' | 'cookie' | 'match'>): void;
}

/** One packet's way through one switch. */
export class Pipeline implements Packet {
  frame: Buffer;
  readonly inPort: number;
  readonly #switch: Datapath;
  #rule: Rule | undefined;
  #groupVisits = 0;

  constructor(through: Datapath, frame: Buffer, inPort: number) {
    this.#switch = through;
    this.frame = frame;
    this.inPort = inPort;
  }

  runTables(): void {
    let written: Action[] = [];
    for (let tableId: number | undefined = this.#switch.quirks.firstTable ?? 0; tableId !== undefined;) {
      this.#rule = this.#switch.flows.lookUp(tableId, this);
      if (!this.#rule) return;
      tableId = undefined;
      for (const instruction of this.#rule.instructions) {
        if (instruction.type === 'meter' && !this.#switch.meters.admits(instruction.meterId, this.frame)) return;
        if (instruction.type === 'apply-actions' && !this.runActions(instruction.actions)) return;
        if (instruction.type === 'clear-actions') written = [];
        if (instruction.type === 'write-actions') written = [...written, ...instruction.actions];
        if (instruction.type === 'goto-table') tableId = instruction.tableId;
      }
    }
    if (written.length > 0) this.runActions(asActionSet(written));
  }

  /** Gives false if the packet's TTL ran out on the way. */
  runActions(actions: readonly Action[]): boolean {
    for (const action of actions) {
      if (action.type === 'output') this.#output(action.port);
      else if (action.type === 'group') this.#runGroup(action.groupId);
      else if (action.type === 'push-vlan') this.frame = pushVlan(this.frame, action.ethType);
      else if (action.type === 'pop-vlan') this.frame = popVlan(this.frame);
      else if (action.type === 'set-field') this.frame = setField(this.frame, action.field);
      else if (action.type === 'dec-nw-ttl' && !this.#decrementTtl()) return false;
    }
    return true;
  }

  #decrementTtl(): boolean {
    const decremented = decrementTtl(this.frame);
    if (decremented) this.frame = decremented;
    else this.#toController('invalid-ttl');
    return decremented !== undefined;
  }

  #runGroup(groupId: number): void {
    if (++this.#groupVisits > MAX_GROUP_VISITS) return;
    const { frame } = this;
    for (const { actions } of this.#switch.groups.bucketsFor(groupId, this)) {
      this.runActions(asActionSet(actions));
      this.frame = frame;
    }
  }

  #output(port: number): void {
    const { ports } = this.#switch;
    if (port === Port.CONTROLLER) {
      const isTableMiss = this.#rule?.mod.priority === 0 && this.#rule.pattern.length === 0;
      this.#toController(isTableMiss ? 'no-match' : 'action');
    } else if (port === Port.FLOOD || port === Port.ALL) {
      for (const [number, out] of ports) if (number !== this.inPort) out.transmit(this.frame);
    } else if (port === Port.TABLE) {
      new Pipeline(this.#switch, this.frame, this.inPort).runTables();
    } else if (port !== this.inPort) {
      ports.get(port === Port.IN_PORT ? this.inPort : port)?.transmit(this.frame);
    }
  }

  #toController(reason: PacketIn['reason']): void {
    if ((this.#switch.ports.get(this.inPort)?.config ?? 0) & PortConfig.NO_PACKET_IN) return;
    const { tableId = 0, cookie = ALL_COOKIE_BITS } = this.#rule?.mod ?? {};
    this.#switch.sendPacketIn(this.frame, { reason, tableId, cookie, match: { inPort: this.inPort } });
  }
}

/** Written actions and buckets are sets: changes come first, in a fixed order, and then one group or one output. */
function asActionSet(actions: readonly Action[]): Action[] {
  const last = (type: Action['type']): Action[] => actions.filter((action) => action.type === type).slice(-1);
  const changes = ACTION_SET_ORDER.flatMap((type) =>
    type === 'set-field' ? actions.filter((action) => action.type === type) : last(type),
  );
  return [...changes, ...[...last('group'), ...last('output')].slice(0, 1)];
}
