import { forget, issue, restsOnChecks, type Context, type Decider, type Finding, type Step } from '@linkvet/decider';
import { endsOf, otherEnd, portKey, type LinkId, type Verdict } from '@linkvet/events';
import { isStanding, type FabricView, type LinkRecord, type SwitchRecord } from '@linkvet/fabric';

interface Said {
  attempt: string;
  code: string;
}

/** The switches whose own frames have come in at an end of this link, and so may sit in the middle of it. */
function switchesBetween(link: LinkId, { links }: FabricView): string[] {
  const own = endsOf(link).map(({ dpid }) => dpid);
  return endsOf(link).flatMap((end) =>
    links
      .at(end)
      .filter((other) => other.enteredAt.includes(portKey(end)) && other.code !== 'carrier-lost')
      .map((other) => otherEnd(other.link, end).dpid)
      .filter((dpid) => !own.includes(dpid)),
  );
}

/** Undefined until both switches have been read since the attempt opened. */
function assess(link: LinkRecord, fabric: FabricView): Finding | undefined {
  const auditOf = (dpid: string): SwitchRecord['audit'] => fabric.switches.get(dpid)?.audit ?? null;
  const relay = switchesBetween(link.link, fabric)
    .sort()
    .map(auditOf)
    .find((audit) => audit?.outcome === 'suspect');
  if (relay) {
    // The switch is at fault, not the ports on either side of it, so there is no port to blame.
    return {
      outcome: 'fail',
      code: 'through-suspect-switch',
      message: `The link runs through ${relay.dpid}. ${relay.message}`,
    };
  }
  if (!link.required.includes('flow-audit')) return undefined;

  const audits = endsOf(link.link).map(({ dpid }) => auditOf(dpid));
  if (!audits.every((audit) => audit && audit.at >= link.openedAt)) return undefined;
  const unclean = audits.find((audit) => audit?.outcome !== 'clean');
  if (unclean)
    return { outcome: 'inconclusive', code: unclean.code, message: `Switch ${unclean.dpid}: ${unclean.message}` };
  return { outcome: 'pass', code: 'clean', message: 'Neither switch has a rule that diverts discovery frames' };
}

function judge(state: Said | undefined, _event: unknown, { key, fabric }: Context): Step<Said> {
  const link = fabric.links.get(key);
  if (!link || !isStanding(link) || !restsOnChecks(link, fabric)) return { state: undefined };
  const finding = assess(link, fabric);
  if (!finding || (state?.attempt === link.attempt && state.code === finding.code)) return { state };
  return { state: { attempt: link.attempt, code: finding.code }, events: [issue('flow-audit', link, finding)] };
}

function withRivals(link: LinkId, { links }: FabricView): LinkId[] {
  return endsOf(link).flatMap((end) => links.idsAt(end));
}

/** A link that ends at a suspect switch waits. One that runs through such a switch is fake. */
export const linkAudit: Decider<Said> = {
  name: 'flow-audit-links',
  service: 'flow-audit',
  on: {
    'link.decided': { keys: ({ data }, fabric) => withRivals(data.link, fabric), decide: judge },
    'switch.audited': {
      keys({ data }, fabric) {
        const links = fabric.links.idsOn(data.dpid);
        if (data.outcome === 'suspect') return links.flatMap((link) => withRivals(link, fabric));
        return links.filter((link) => fabric.links.get(link)?.verdicts.every((verdict) => !isClean(verdict)));
      },
      decide: judge,
    },
    'link.forgotten': forget,
  },
};

function isClean({ verifier, outcome }: Verdict): boolean {
  return verifier === 'flow-audit' && outcome === 'pass';
}
