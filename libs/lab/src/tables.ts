import {
  ALL_TABLES,
  flowMod,
  flowStatsRequest,
  type FlowMod,
  type FlowStats,
  type GroupDesc,
  type Message,
} from '@linkvet/openflow';
import type { Backend } from './backend.ts';
import { dpidOf, type SwitchRef } from './port.ts';
import { exchange } from './switch-console.ts';

/** What is left out is as in `flowMod`: table 0, priority 0, any frame, drop. */
export type Flow = Partial<Omit<FlowMod, 'type'>>;

/** The switches' tables, as someone logged in to a switch reaches them. */
export class Tables {
  readonly #backend: Backend;

  constructor(backend: Backend) {
    this.#backend = backend;
  }

  /** Sends any OpenFlow requests, and gives the replies once the switch has carried them out. */
  async ask(at: SwitchRef, requests: readonly Message[]): Promise<Message[]> {
    return exchange(this.#backend.openConsole(dpidOf(at)), requests);
  }

  async addFlows(at: SwitchRef, flows: readonly Flow[]): Promise<void> {
    await this.ask(at, flows.map(flowMod));
  }

  /** Deletes every flow first, whoever installed it. */
  replaceFlows(at: SwitchRef, flows: readonly Flow[]): Promise<void> {
    return this.addFlows(at, [{ command: 'delete', tableId: ALL_TABLES }, ...flows]);
  }

  async flows(at: SwitchRef): Promise<FlowStats[]> {
    const replies = await this.ask(at, [flowStatsRequest()]);
    return replies.flatMap((reply) => (reply.type === 'flow-stats-reply' ? reply.entries : []));
  }

  async addGroup(at: SwitchRef, group: GroupDesc): Promise<void> {
    await this.ask(at, [{ type: 'group-mod', command: 'add', ...group }]);
  }

  async replaceGroup(at: SwitchRef, group: GroupDesc): Promise<void> {
    await this.ask(at, [{ type: 'group-mod', command: 'modify', ...group }]);
  }

  async groups(at: SwitchRef): Promise<GroupDesc[]> {
    const replies = await this.ask(at, [{ type: 'group-desc-request' }]);
    return replies.flatMap((reply) => (reply.type === 'group-desc-reply' ? reply.entries : []));
  }
}
