import { requireBetween } from './activities.ts';
import type { Backend } from './backend.ts';
import type { Cable, Network } from './network.ts';
import { linkId, portId, samePort, type Dpid, type Port } from './port.ts';

export interface CableState {
  ends: readonly [Port, Port];
  plugged: boolean;
  cut: boolean;
  lossShare: number;
}

/** Where each cable is now and what it carries. This is the truth that tests compare linkvet with. */
export class Cabling {
  readonly #network: Network;
  readonly #backend: Backend;
  readonly #states: Map<Cable, CableState>;
  readonly #sparePorts: Set<string>;
  readonly #poweredOff = new Set<Dpid>();

  constructor(network: Network, backend: Backend) {
    this.#network = network;
    this.#backend = backend;
    this.#states = new Map(
      network.cables.map((cable) => [
        cable,
        { ends: [cable.a, cable.b], plugged: cable.plugged, cut: false, lossShare: 0 },
      ]),
    );
    this.#sparePorts = new Set(network.sparePorts.map(portId));
  }

  async prepare(): Promise<void> {
    const unplugged = this.#network.cables.filter(({ plugged }) => !plugged).flatMap(({ a, b }) => [a, b]);
    await this.#backend.setCarrier([...unplugged, ...this.#network.sparePorts], false);
    await this.#backend.setLoss(unplugged, 1);
  }

  stateOf(cable: Cable): CableState {
    const state = this.#states.get(cable);
    if (!state) throw new Error(`The cable ${linkId(cable.a, cable.b)} is not one of this lab's`);
    return state;
  }

  /** The ends of each cable that is plugged in and not cut. */
  intact(): (readonly [Port, Port])[] {
    return [...this.#states.values()].filter(({ plugged, cut }) => plugged && !cut).map(({ ends }) => ends);
  }

  /** Gives the `performance.now()` at which carrier began to change. */
  async change(cable: Cable, changes: Partial<Omit<CableState, 'ends'>>): Promise<number> {
    requireBetween('The share of frames lost', changes.lossShare ?? 0, 0, 1);
    return this.#apply(Object.assign(this.stateOf(cable), changes));
  }

  async move(cable: Cable, from: Port, to: Port): Promise<void> {
    const state = this.stateOf(cable);
    const [a, b] = state.ends;
    if (!samePort(a, from) && !samePort(b, from)) throw new Error(`The cable is not in port ${portId(from)}`);
    if (!this.#sparePorts.delete(portId(to))) throw new Error(`Port ${portId(to)} is not a spare port`);
    const { plugged } = state;
    await this.change(cable, { plugged: false });
    await this.#backend.swap(from, to);
    this.#sparePorts.add(portId(from));
    state.ends = samePort(a, from) ? [to, b] : [a, to];
    await this.change(cable, { plugged });
  }

  /** Gives or takes the carrier of every cable at a switch. */
  async setPower(dpid: Dpid, on: boolean): Promise<void> {
    if (on) this.#poweredOff.delete(dpid);
    else this.#poweredOff.add(dpid);
    const attached = [...this.#states.values()].filter(({ ends }) => ends.some((end) => end.dpid === dpid));
    await Promise.all(attached.map((state) => this.#apply(state)));
  }

  /** Frames can cross before carrier appears, and stop crossing only after it has gone. */
  async #apply({ ends, plugged, cut, lossShare }: CableState): Promise<number> {
    const hasCarrier = plugged && !ends.some(({ dpid }) => this.#poweredOff.has(dpid));
    if (hasCarrier) await this.#backend.setLoss(ends, cut ? 1 : lossShare);
    const changedAtMs = performance.now();
    await this.#backend.setCarrier(ends, hasCarrier);
    if (!hasCarrier) await this.#backend.setLoss(ends, 1);
    return changedAtMs;
  }
}
