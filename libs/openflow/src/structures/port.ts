import { padded, struct } from '../wire/layout.ts';
import { mac, text, u32 } from '../wire/scalars.ts';

export interface PortDesc {
  port: number;
  mac: string;
  name: string;
  /** `PortConfig` bits. */
  config: number;
  /** `PortState` bits. */
  state: number;
  currentFeatures: number;
  advertisedFeatures: number;
  supportedFeatures: number;
  peerFeatures: number;
  currentSpeedKbps: number;
  maxSpeedKbps: number;
}

export const portDesc = struct<PortDesc>({
  port: padded(u32, 4),
  mac: padded(mac, 2),
  name: text(16),
  config: u32,
  state: u32,
  currentFeatures: u32,
  advertisedFeatures: u32,
  supportedFeatures: u32,
  peerFeatures: u32,
  currentSpeedKbps: u32,
  maxSpeedKbps: u32,
});
