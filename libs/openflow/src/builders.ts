// Several neutral values in OpenFlow are not zero. These fill them in.
import { ALL_TABLES, Group, NO_BUFFER, Port, WHOLE_FRAME } from './constants.ts';
import type { MessageOf } from './message.ts';
import type { FlowMod } from './messages/flow.ts';
import type { PacketOut } from './messages/packet.ts';
import type { FlowSelector } from './multipart/request.ts';
import type { Action } from './structures/action.ts';
import type { Bucket } from './structures/group.ts';

export function output(port: number): Action {
  return { type: 'output', port, maxLength: port === Port.CONTROLLER ? WHOLE_FRAME : 0 };
}

export function bucket(actions: Action[], watchPort: number = Port.ANY): Bucket {
  return { weight: 0, watchPort, watchGroup: Group.ANY, actions };
}

export function packetOut(actions: Action[], data: Buffer): PacketOut {
  return { type: 'packet-out', bufferId: NO_BUFFER, inPort: Port.CONTROLLER, actions, data };
}

/** Unless told otherwise: adds a permanent rule to table 0 that matches everything and drops it. */
export function flowMod(fields: Partial<Omit<FlowMod, 'type'>>): FlowMod {
  return {
    type: 'flow-mod',
    cookie: fields.cookie ?? 0n,
    cookieMask: fields.cookieMask ?? 0n,
    tableId: fields.tableId ?? 0,
    command: fields.command ?? 'add',
    idleTimeoutSeconds: fields.idleTimeoutSeconds ?? 0,
    hardTimeoutSeconds: fields.hardTimeoutSeconds ?? 0,
    priority: fields.priority ?? 0,
    bufferId: fields.bufferId ?? NO_BUFFER,
    outPort: fields.outPort ?? Port.ANY,
    outGroup: fields.outGroup ?? Group.ANY,
    flags: fields.flags ?? 0,
    match: fields.match ?? {},
    instructions: fields.instructions ?? [],
  };
}

/** Unless told otherwise: every rule of every table. */
export function flowStatsRequest(selector: Partial<FlowSelector> = {}): MessageOf<'flow-stats-request'> {
  return {
    type: 'flow-stats-request',
    tableId: selector.tableId ?? ALL_TABLES,
    outPort: selector.outPort ?? Port.ANY,
    outGroup: selector.outGroup ?? Group.ANY,
    cookie: selector.cookie ?? 0n,
    cookieMask: selector.cookieMask ?? 0n,
    match: selector.match ?? {},
  };
}
