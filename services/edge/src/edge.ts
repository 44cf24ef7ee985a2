import type { Bus } from '@linkvet/bus';
import type { Address } from '@linkvet/config';
import type { FabricView } from '@linkvet/fabric';
import type { Telemetry } from '@linkvet/telemetry';
import type { DiscoveryFrames } from '@linkvet/token';
import type { Addresses } from './addresses.ts';
import type { Pace } from './discovery/pace.ts';
import type { Reach } from './peers/reach.ts';
import type { Reporter } from './reporter.ts';
import type { Session } from './switch/session.ts';

/** What the parts of one edge share. */
export interface Edge extends Telemetry {
  readonly id: string;
  readonly bus: Bus;
  readonly fabric: FabricView;
  readonly frames: DiscoveryFrames;
  readonly addresses: Addresses;
  readonly reporter: Reporter;
  readonly reach: Reach;
  readonly pace: Pace;
  /** The controller to guard. */
  readonly guarded: Address | undefined;
  /** By dpid. */
  readonly sessions: Map<string, Session>;
  /** The ports that this edge shut, by `portKey`. They outlive a session, and do not wait for the bus. */
  readonly owedRestores: Set<string>;
  /** Over all sessions, as last counted. */
  portCount: number;
  isStopping: boolean;
}
