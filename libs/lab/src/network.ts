import { isIPv4 } from 'node:net';
import { dpidOf, portId, type Dpid, type Port, type SwitchRef } from './port.ts';
import type { CableQuirks, Quirks } from './quirks.ts';

const HIGHEST_PORT = 0xffffff00;

export interface Switch {
  readonly dpid: Dpid;
  readonly name: string;
  readonly ports: Port[];
  /** Set on a switch that takes no controller and floods every frame. */
  unmanaged?: { passesLldp: boolean };
  quirks: Quirks;
}

/** A cable as it lies at the start. The lab knows where it is now. */
export interface Cable {
  readonly a: Port;
  readonly b: Port;
  readonly plugged: boolean;
  readonly quirks?: CableQuirks;
}

export interface Host {
  readonly name: string;
  readonly port: Port;
  readonly mac: string;
  /** Set on a host with an IP stack. All such hosts share one /16. */
  readonly ip?: string;
}

/** A port, or a switch whose next free port is meant. */
export type Socket = Port | SwitchRef;

/** The description of a lab network, for either back end. A switch exists from the first time it is named. */
export class Network {
  readonly switches = new Map<Dpid, Switch>();
  readonly cables: Cable[] = [];
  readonly hosts: Host[] = [];
  readonly sparePorts: Port[] = [];
  readonly #takenPorts = new Set<string>();

  addSwitch(ref: SwitchRef, options: Partial<Pick<Switch, 'unmanaged' | 'quirks'>> = {}): Switch {
    const dpid = dpidOf(ref);
    const found = this.switches.get(dpid) ?? { dpid, name: `s${this.switches.size + 1}`, ports: [], quirks: {} };
    this.switches.set(dpid, found);
    return Object.assign(found, options);
  }

  addCable(a: Socket, b: Socket, { plugged = true, quirks }: Partial<Pick<Cable, 'plugged' | 'quirks'>> = {}): Cable {
    const cable = { a: this.#take(a), b: this.#take(b), plugged, ...(quirks && { quirks }) };
    this.cables.push(cable);
    return cable;
  }

  addHost(at: Socket, { ip }: { ip?: string } = {}): Host {
    if (ip !== undefined && !isIPv4(ip)) throw new Error(`${JSON.stringify(ip)} is not an IPv4 address`);
    const number = this.hosts.length + 1;
    const host = { name: `h${number}`, port: this.#take(at), mac: localMac(0, number), ip };
    this.hosts.push(host);
    return host;
  }

  /** An empty port, to which a cable can be moved. */
  addSparePort(at: Socket): Port {
    const port = this.#take(at);
    this.sparePorts.push(port);
    return port;
  }

  switch(ref: SwitchRef): Switch {
    const found = this.switches.get(dpidOf(ref));
    if (!found) throw new Error(`The network has no switch ${dpidOf(ref)}`);
    return found;
  }

  hostOn(ref: SwitchRef): Host {
    const dpid = dpidOf(ref);
    const host = this.hosts.find(({ port }) => port.dpid === dpid);
    if (!host) throw new Error(`Switch ${dpid} has no host`);
    return host;
  }

  cableBetween(one: SwitchRef, other: SwitchRef): Cable {
    const [x, y] = [dpidOf(one), dpidOf(other)];
    const cable = this.cables.find(({ a, b }) => (a.dpid === x && b.dpid === y) || (a.dpid === y && b.dpid === x));
    if (!cable) throw new Error(`No cable joins ${x} and ${y}`);
    return cable;
  }

  /** The port of `from` that is cabled to `neighbour`. */
  toward(from: SwitchRef, neighbour: SwitchRef): Port {
    const { a, b } = this.cableBetween(from, neighbour);
    return a.dpid === dpidOf(from) ? a : b;
  }

  /** The name that the switch reports for a port, cut to the 15 characters that OpenFlow and Linux allow. */
  portName(port: Port): string {
    if (!this.#takenPorts.has(portId(port))) throw new Error(`The network has no port ${portId(port)}`);
    return `${this.switch(port.dpid).name}p${port.port}`.slice(0, 15);
  }

  #take(socket: Socket): Port {
    const { dpid, ports } = this.addSwitch(typeof socket === 'object' ? socket.dpid : socket);
    const port = { dpid, port: typeof socket === 'object' ? socket.port : this.#freeNumber(dpid, ports.length + 1) };
    if (!Number.isInteger(port.port) || port.port < 1 || port.port > HIGHEST_PORT) {
      throw new Error(`Port ${portId(port)} is not numbered from 1 to ${HIGHEST_PORT}`);
    }
    if (this.#takenPorts.has(portId(port))) throw new Error(`Port ${portId(port)} is already in use`);
    this.#takenPorts.add(portId(port));
    ports.push(port);
    return port;
  }

  #freeNumber(dpid: Dpid, from: number): number {
    let port = from;
    while (this.#takenPorts.has(portId({ dpid, port }))) port++;
    return port;
  }
}

/** A locally administered address. `family` keeps the addresses of hosts and of ports apart. */
export function localMac(family: number, number: number): string {
  const bytes = Buffer.from([2, family, 0, 0, 0, 0]);
  bytes.writeUInt32BE(number, 2);
  return bytes.toString('hex').replace(/(..)(?=.)/g, '$1:');
}
