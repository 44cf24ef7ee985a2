import { RULES_VERSION, type Step } from '@linkvet/decider';
import { endsOf, type Data, type Draft, type LinkId } from '@linkvet/events';
import type { FabricView, Listing } from '@linkvet/fabric';

/** How long a fallen link stays listed once nothing more is due for it. */
export const MEMORY_MS = 7 * 24 * 3_600_000;

export type Decision = Data<'link.decided'>;

/** Enough to tell later whether an end has lost its carrier or its switch. */
export interface EndMark {
  session: string;
  losses: number;
}

/** All that the arbiter knows about one link. */
export interface LinkCase {
  /** The last decision, with the verdicts that have come in since. */
  decision: Decision;
  marks: EndMark[];
  listing: Listing['status'];
  wasVerified: boolean;
  /** Rejections and holds since it was last verified. They lengthen the wait for the next try. */
  rejections: number;
  holds: number;
  /** Whether the next sighting of a rejected link starts a new attempt. */
  reopened: boolean;
  /** The ends that have had an alert in this attempt, by `portKey`. */
  accused: string[];
  wakeAt?: number | null;
}

export function markEnds(link: LinkId, { switches }: FabricView): EndMark[] {
  return endsOf(link).map((end) => ({
    session: switches.get(end.dpid)?.session ?? '',
    losses: switches.port(end)?.losses ?? 0,
  }));
}

export function publish(
  linkCase: LinkCase,
  change: Partial<Decision>,
  wakeAt: number | null,
  ...more: Draft[]
): Step<LinkCase> {
  const decision = { ...linkCase.decision, ...change, rulesVersion: RULES_VERSION };
  return { state: { ...linkCase, decision, wakeAt }, events: [{ type: 'link.decided', data: decision }, ...more] };
}

export function drop({ decision: { link } }: LinkCase, message: string): Step<LinkCase> {
  return { state: undefined, events: [{ type: 'link.forgotten', data: { link, message } }] };
}
