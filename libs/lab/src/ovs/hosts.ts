import type { ChildProcess } from 'node:child_process';
import type { Behaviour } from '../hosts/behaviour.ts';
import type { Host } from '../network.ts';
import { startAgent } from './agent.ts';
import type { BatchShell } from './batch-shell.ts';
import {
  AGENT_ADDRESS,
  LAB_ADDRESS,
  VXLAN_PORT,
  vxlanIdOf,
  type HostsReply,
  type HostsRequest,
} from './hosts-agent.ts';
import { SILENCE_IPV6, type Sandbox } from './sandbox.ts';

const EVERY_FRAME = 'protocol all u32 match u32 0 0';

/** The test hosts of the Open vSwitch lab. Each is the far end of a veth, named after the host. */
export class OvsHosts {
  readonly #sandbox: Sandbox;
  readonly #ip: BatchShell;
  readonly #tc: BatchShell;
  readonly #taps = new Map<string, Promise<void>>();
  readonly #captures = new Map<number, (frame: Buffer) => void>();
  readonly #asked = new Map<number, { resolve(framesSent: number): void; reject(error: Error): void }>();
  #agent: Promise<ChildProcess> | undefined;
  #lastId = 0;

  constructor(sandbox: Sandbox, ip: BatchShell, tc: BatchShell) {
    this.#sandbox = sandbox;
    this.#ip = ip;
    this.#tc = tc;
  }

  async prepare(hosts: readonly Host[]): Promise<void> {
    await this.#tc.run(hosts.map(({ name }) => `qdisc add dev ${name} ingress`));
    for (const { name, mac, ip } of hosts) {
      if (ip === undefined) continue;
      await this.#addNamespace(
        name,
        `link add link ${name} name eth0 address ${mac} netns ${name} type macvlan`,
        `${ip}/16`,
      );
    }
  }

  async run(behaviour: Behaviour, onCapture?: (frame: Buffer) => void): Promise<() => Promise<number>> {
    const agent = await (this.#agent ??= this.#startAgent());
    await this.#tap(behaviour.host);
    if ('peer' in behaviour) await this.#tap(behaviour.peer);
    const id = ++this.#lastId;
    if (onCapture) this.#captures.set(id, onCapture);
    await this.#ask(agent, { id, behaviour });
    return () => this.#ask(agent, { id }).finally(() => this.#captures.delete(id));
  }

  async splice(a: Host, b: Host): Promise<() => Promise<void>> {
    const redirect = (from: Host, to: Host): string =>
      `filter add dev ${from.name} ingress prio 2 ${EVERY_FRAME} action mirred egress redirect dev ${to.name}`;
    await this.#tc.run([redirect(a, b), redirect(b, a)]);
    return () => this.#tc.run([a, b].map(({ name }) => `filter del dev ${name} ingress prio 2`));
  }

  async ping(from: Host, ip: string, count: number, intervalMs: number): Promise<number> {
    const ping = ['ping', '-nq', '-W1', `-c${count}`, `-i${intervalMs / 1000}`, ip];
    // Status 1 only says that replies are missing.
    const report = await this.#sandbox.run([
      'ip',
      'netns',
      'exec',
      from.name,
      'sh',
      '-c',
      '"$@" || [ $? = 1 ]',
      'sh',
      ...ping,
    ]);
    return Number(/(\d+) received/.exec(report)?.[1] ?? 0);
  }

  /** Makes a namespace and, by `linkCommand`, its eth0. */
  async #addNamespace(name: string, linkCommand: string, address: string): Promise<void> {
    await this.#sandbox.run(['ip', '-batch', '-'], `netns add ${name}\n${linkCommand}\n`);
    await this.#sandbox.run(['ip', 'netns', 'exec', name, 'sh', '-c', SILENCE_IPV6]);
    await this.#sandbox.run(['ip', '-n', name, '-batch', '-'], `address add ${address} dev eth0\nlink set eth0 up\n`);
  }

  async #startAgent(): Promise<ChildProcess> {
    const veth = 'link add agent mtu 9100 type veth peer name eth0 mtu 9100 netns agent';
    await this.#addNamespace('agent', veth, `${AGENT_ADDRESS}/30`);
    await this.#ip.run([`address add ${LAB_ADDRESS}/30 dev agent`, 'link set agent up']);
    const { agent } = await startAgent(this.#sandbox, this.#sandbox.pathFromOutside('/run/netns/agent'), ['hosts']);
    agent.on('message', (reply: HostsReply) => {
      if ('captured' in reply) return this.#captures.get(reply.id)?.(reply.captured);
      this.#asked.get(reply.id)?.resolve(reply.framesSent);
      this.#asked.delete(reply.id);
    });
    agent.on('disconnect', () => this.#asked.forEach(({ reject }) => reject(new Error("The lab's hosts have ended"))));
    return agent;
  }

  #ask(agent: ChildProcess, request: HostsRequest): Promise<number> {
    return new Promise((resolve, reject) => {
      this.#asked.set(request.id, { resolve, reject });
      agent.send(request, (error) => error && reject(error));
    });
  }

  #tap(host: Host): Promise<void> {
    const tap = this.#taps.get(host.name) ?? this.#addTap(host);
    this.#taps.set(host.name, tap);
    return tap;
  }

  async #addTap(host: Host): Promise<void> {
    const tap = `${host.name}tap`;
    const vxlan = `vxlan id ${vxlanIdOf(host)} remote ${AGENT_ADDRESS} dstport ${VXLAN_PORT} nolearning`;
    await this.#ip.run([`link add ${tap} up mtu 9000 type ${vxlan}`]);
    await this.#tc.run([
      `qdisc add dev ${tap} ingress`,
      `filter add dev ${tap} ingress ${EVERY_FRAME} action mirred egress redirect dev ${host.name}`,
      `filter add dev ${host.name} ingress prio 1 ${EVERY_FRAME} action mirred egress mirror dev ${tap} continue`,
    ]);
  }
}
