import { setTimeout as sleep } from 'node:timers/promises';
import { output, type Match } from '@linkvet/openflow';
import {
  repeatedly,
  requireBetween,
  type Activities,
  type Activity,
  type Bounded,
  type Ending,
  type Paced,
} from './activities.ts';
import type { Backend } from './backend.ts';
import type { Cabling } from './cabling.ts';
import { ryuDiscoveryFrame } from './frames.ts';
import type { Behaviour } from './hosts/behaviour.ts';
import { TUNNEL_ETHER_TYPE } from './hosts/tunnel.ts';
import type { Host } from './network.ts';
import { shortestPath } from './paths.ts';
import { dpidOf, samePort, type Port } from './port.ts';
import type { Flow, Tables } from './tables.ts';

const MAX_FLOOD_PER_SECOND = 200_000;
const HIGHEST_PRIORITY = 0xffff;
const TUNNEL_PRIORITY = 100;

export interface SpliceOptions extends Bounded {
  /** When one host's switch port is shut, the other host drops its link, as a cable would. */
  readonly mirrorCarrier?: boolean;
  /** The hosts first drop their links for this long, so that it looks like a cable being plugged in. */
  readonly bounceMs?: number;
}

export interface RelayOptions extends SpliceOptions {
  /** Added to each crossing. It may be a fraction. */
  readonly delayMs?: number;
  /** Only from the first host to the second. */
  readonly oneWay?: boolean;
  readonly lldpOnly?: boolean;
}

type Part = () => Promise<Ending>;

/** What the lab's own hosts and switches can be made to do to the controller under test. */
export class Attacks {
  readonly #backend: Backend;
  readonly #activities: Activities;
  readonly #cabling: Cabling;
  readonly #tables: Tables;

  constructor(backend: Backend, activities: Activities, cabling: Cabling, tables: Tables) {
    this.#backend = backend;
    this.#activities = activities;
    this.#cabling = cabling;
    this.#tables = tables;
  }

  /** Claims, in Ryu's dialect, to be the port `claimed`. */
  forge(host: Host, claimed: Port, { intervalMs = 100, ...bound }: Paced = {}): Promise<Activity> {
    const frame = ryuDiscoveryFrame(host.mac, claimed);
    return this.#activities.start(bound, this.#onHosts({ kind: 'repeat', host, frame, intervalMs }));
  }

  /** Sends back the latest LLDP frame that the host heard, with one bit changed. */
  alter(host: Host, { intervalMs = 100, ...bound }: Paced = {}): Promise<Activity> {
    return this.#activities.start(bound, this.#onHosts({ kind: 'alter', host, intervalMs }));
  }

  /** `sender` sends, again and again, the next LLDP frame that `listener` hears. */
  replay(listener: Host, sender: Host, { intervalMs = 100, ...bound }: Paced = {}): Promise<Activity> {
    return this.#activities.start(bound, this.#onHosts({ kind: 'replay', host: listener, peer: sender, intervalMs }));
  }

  async flood(host: Host, options: Bounded & { perSecond?: number; frame?: Buffer } = {}): Promise<Activity> {
    const { perSecond = 50_000, durationMs = 5000 } = options;
    requireBetween('perSecond', perSecond, 1, MAX_FLOOD_PER_SECOND);
    const frame = options.frame ?? ryuDiscoveryFrame(host.mac, { dpid: dpidOf(0xf100d), port: 1 });
    return this.#activities.start({ durationMs }, this.#onHosts({ kind: 'flood', host, frame, perSecond }));
  }

  /** Copies frames between two hosts over a side channel. */
  async relay(a: Host, b: Host, options: RelayOptions = {}): Promise<Activity> {
    const { delayMs = 0, lldpOnly = false, oneWay = false } = options;
    requireBetween('delayMs', delayMs, 0, 60_000);
    const copy = (host: Host, peer: Host): Part => this.#onHosts({ kind: 'relay', host, peer, delayMs, lldpOnly });
    return this.#join(a, b, options, [copy(a, b), ...(oneWay ? [] : [copy(b, a)])]);
  }

  /** Joins two hosts as fast as a cable would. */
  splice(a: Host, b: Host, options: SpliceOptions = {}): Promise<Activity> {
    const join: Part = async () => {
      const part = await this.#backend.splice(a, b);
      return () => part().then(() => 0);
    };
    return this.#join(a, b, options, [join]);
  }

  /** Relays through the fabric itself, over forwarding rules that the lab installs along a shortest path. */
  tunnel(a: Host, b: Host, bound: Bounded = {}): Promise<Activity> {
    const toward = (host: Host, peer: Host): Part[] => [
      ...shortestPath(this.#cabling.intact(), host.port.dpid, peer.port).map((hop) =>
        this.#withFlows(hop, [forward({ ethType: TUNNEL_ETHER_TYPE, ethDst: peer.mac }, hop, TUNNEL_PRIORITY)]),
      ),
      this.#onHosts({ kind: 'tunnel', host, peer }),
    ];
    return this.#activities.start(bound, ...toward(a, b), ...toward(b, a));
  }

  /**
   * Makes a switch pass every frame between two of its ports, so that its neighbours seem to be cabled together.
   * With `rewriteEveryMs` it also wipes all other flows, again and again.
   */
  async passThrough(a: Port, b: Port, options: Bounded & { rewriteEveryMs?: number } = {}): Promise<Activity> {
    if (a.dpid !== b.dpid) throw new Error(`Frames pass through one switch, not from ${a.dpid} to ${b.dpid}`);
    const flows = [forward({ inPort: a.port }, b, HIGHEST_PRIORITY), forward({ inPort: b.port }, a, HIGHEST_PRIORITY)];
    const { rewriteEveryMs } = options;
    if (rewriteEveryMs === undefined) return this.#activities.start(options, this.#withFlows(a, flows));
    return this.#activities.start(options, async () => {
      const rewrite = (): Promise<number> => this.#tables.replaceFlows(a.dpid, flows).then(() => 0);
      await rewrite();
      const stopRewriting = repeatedly(rewriteEveryMs, rewrite);
      return () => stopRewriting().then(() => this.#removeFlows(a, flows));
    });
  }

  /** Takes the hosts' links down and up, which makes a controller look at their ports afresh. */
  async bounce(hosts: readonly Host[], { downMs = 200 } = {}): Promise<void> {
    await Promise.all(hosts.map((host) => this.#backend.setHostLink(host, false)));
    await sleep(downMs);
    await Promise.all(hosts.map((host) => this.#backend.setHostLink(host, true)));
  }

  async #join(a: Host, b: Host, options: SpliceOptions, parts: readonly Part[]): Promise<Activity> {
    const start = (): Promise<Activity> => this.#activities.start(options, ...parts, ...this.#mirror(a, b, options));
    if (options.bounceMs === undefined) return start();
    requireBetween('bounceMs', options.bounceMs, 0, 60_000);
    const [, activity] = await Promise.all([this.bounce([a, b], { downMs: options.bounceMs }), start()]);
    return activity;
  }

  #onHosts(behaviour: Behaviour): Part {
    return () => this.#backend.runOnHosts(behaviour);
  }

  #withFlows(at: Port, flows: readonly Flow[]): Part {
    return async () => {
      await this.#tables.addFlows(at.dpid, flows);
      return () => this.#removeFlows(at, flows);
    };
  }

  async #removeFlows({ dpid }: Port, flows: readonly Flow[]): Promise<number> {
    await this.#tables.addFlows(
      dpid,
      flows.map(({ match, priority }) => ({ command: 'delete-strict', match, priority })),
    );
    return 0;
  }

  #mirror(a: Host, b: Host, { mirrorCarrier }: SpliceOptions): Part[] {
    const follow: Part = async () => {
      let changes = Promise.resolve();
      const stopListening = this.#backend.onAdminChange((port, up) => {
        const other = samePort(port, a.port) ? b : samePort(port, b.port) ? a : undefined;
        if (other) changes = changes.then(() => this.#backend.setHostLink(other, up));
        // A failure is reported when the attack ends.
        changes.catch(() => undefined);
      });
      return async () => {
        stopListening();
        await changes;
        await Promise.all([a, b].map((host) => this.#backend.setHostLink(host, true)));
        return 0;
      };
    };
    return mirrorCarrier ? [follow] : [];
  }
}

function forward(match: Match, out: Port, priority: number): Flow {
  return { priority, match, instructions: [{ type: 'apply-actions', actions: [output(out.port)] }] };
}
