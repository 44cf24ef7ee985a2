import type { AsyncConfig, FlowRemoved, PacketIn, PortStatus, SwitchConfig } from '@linkvet/openflow';

export type AsyncMessage = PacketIn | PortStatus | FlowRemoved;

/** What a switch keeps for each controller or console. */
export interface Peer {
  role: 'equal' | 'master' | 'slave';
  config: SwitchConfig;
  asyncConfig: AsyncConfig;
  /** Passes the message on, if this peer has asked for its kind. */
  notify(message: AsyncMessage): void;
  close(): void;
}
