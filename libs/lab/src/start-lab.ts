import type { TlsFiles } from './controller-address.ts';
import { Lab } from './lab.ts';
import type { Network } from './network.ts';
import { canRunOpenVswitch } from './ovs/availability.ts';
import { OvsBackend } from './ovs/backend.ts';
import { SimBackend } from './sim/backend.ts';

export interface LabOptions {
  readonly backend: Lab['kind'];
  /** Decides what the simulator loses or spoils, its jitter, and when its switches reconnect. */
  readonly seed?: number;
  readonly tls?: TlsFiles;
}

/** Builds the network. No switch has a controller yet. */
export async function startLab(network: Network, { backend, seed = 1, tls }: LabOptions): Promise<Lab> {
  if (backend === 'simulator') return Lab.on(network, new SimBackend(network, seed, tls));
  const availability = canRunOpenVswitch();
  if (!availability.ok) throw new Error(`Open vSwitch cannot run here: ${availability.reason}`);
  return Lab.on(network, await OvsBackend.start(network, tls));
}
