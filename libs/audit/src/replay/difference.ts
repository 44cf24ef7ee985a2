import type { EventType, LinkId, LinkState, Reason, Service } from '@linkvet/events';

interface Place {
  position: number;
  at: number;
  link: LinkId | null;
  message: string;
  /** Set if the latest decision names another version of the rules, which may be all the cause. */
  recordedRulesVersion?: number;
}

/** The deciders do not say what the log says. */
export interface Mismatch extends Place {
  /** `missing`: only replay makes it. `unexpected`: only the log has it. */
  kind: 'changed' | 'missing' | 'unexpected';
  id: string;
  type: EventType;
  service: Service;
  recorded: object | null;
  replayed: object | null;
}

/** The other policy would have decided otherwise, or needs evidence that was never gathered. */
export interface OtherDecision extends Place {
  kind: 'decision';
  link: LinkId;
  recorded: LinkState;
  whatIf: LinkState | 'undetermined';
  reasons: Reason[];
}

export interface OtherAlert extends Place {
  kind: 'alert';
  dpid: string;
  port: number | null;
  recorded: 'raised' | 'not raised';
  whatIf: 'raised' | 'not raised';
}

export type Difference = Mismatch | OtherDecision | OtherAlert;
