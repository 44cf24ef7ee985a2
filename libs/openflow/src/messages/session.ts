import { padded, struct, type Variants } from '../wire/layout.ts';
import { dpid, empty, named, remainder, u16, u32, u64, u8 } from '../wire/scalars.ts';

export interface FeaturesReply {
  type: 'features-reply';
  /** 16 lower-case hex digits. */
  dpid: string;
  bufferCount: number;
  tableCount: number;
  auxiliaryId: number;
  /** `Capability` bits. */
  capabilities: number;
}

export interface SwitchConfig {
  flags: number;
  missSendLength: number;
}

export interface RoleClaim {
  role: 'no-change' | 'equal' | 'master' | 'slave' | number;
  generationId: bigint;
}

/** Which reasons a controller hears of. `primary` applies in the master and equal roles. */
export interface AsyncMask {
  primary: number;
  slave: number;
}

export interface AsyncConfig {
  packetIn: AsyncMask;
  portStatus: AsyncMask;
  flowRemoved: AsyncMask;
}

export type SessionMessage =
  | { type: 'echo-request'; data: Buffer }
  | { type: 'echo-reply'; data: Buffer }
  | { type: 'features-request' }
  | FeaturesReply
  | { type: 'get-config-request' }
  | ({ type: 'get-config-reply' } & SwitchConfig)
  | ({ type: 'set-config' } & SwitchConfig)
  | { type: 'barrier-request' }
  | { type: 'barrier-reply' }
  | ({ type: 'role-request' } & RoleClaim)
  | ({ type: 'role-reply' } & RoleClaim)
  | { type: 'get-async-request' }
  | ({ type: 'get-async-reply' } & AsyncConfig)
  | ({ type: 'set-async' } & AsyncConfig);

const echo = struct({ data: remainder });
const features = struct({ dpid, bufferCount: u32, tableCount: u8, auxiliaryId: padded(u8, 2), capabilities: u32 });
const switchConfig = struct<SwitchConfig>({ flags: u16, missSendLength: u16 });
const roleClaim = struct<RoleClaim>({
  role: padded(named(u32, ['no-change', 'equal', 'master', 'slave']), 4),
  generationId: u64,
});
const asyncMask = struct<AsyncMask>({ primary: u32, slave: u32 });
const asyncConfig = struct<AsyncConfig>({ packetIn: asyncMask, portStatus: asyncMask, flowRemoved: asyncMask });

export const sessionMessages: Variants<SessionMessage> = {
  'echo-request': [2, echo],
  'echo-reply': [3, echo],
  'features-request': [5, empty],
  'features-reply': [6, padded(features, 4)],
  'get-config-request': [7, empty],
  'get-config-reply': [8, switchConfig],
  'set-config': [9, switchConfig],
  'barrier-request': [20, empty],
  'barrier-reply': [21, empty],
  'role-request': [24, roleClaim],
  'role-reply': [25, roleClaim],
  'get-async-request': [26, empty],
  'get-async-reply': [27, asyncConfig],
  'set-async': [28, asyncConfig],
};
