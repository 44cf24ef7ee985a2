import { portDesc, type PortDesc } from '../structures/port.ts';
import { padded, struct, type Variants } from '../wire/layout.ts';
import { mac, named, u32, u8 } from '../wire/scalars.ts';

export interface PortStatus {
  type: 'port-status';
  reason: 'add' | 'delete' | 'modify' | number;
  desc: PortDesc;
}

export interface PortMod {
  type: 'port-mod';
  port: number;
  /** Must be the port's own address, or the switch refuses. */
  mac: string;
  /** `PortConfig` bits, of which only those in `mask` change. */
  config: number;
  mask: number;
  /** 0 leaves the advertised features alone. */
  advertise: number;
}

export const portMessages: Variants<PortStatus | PortMod> = {
  'port-status': [12, struct({ reason: padded(named(u8, ['add', 'delete', 'modify']), 7), desc: portDesc })],
  'port-mod': [
    16,
    struct({ port: padded(u32, 4), mac: padded(mac, 2), config: u32, mask: u32, advertise: padded(u32, 4) }),
  ],
};
