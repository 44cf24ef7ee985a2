import type { SwitchView } from '@linkvet/api';
import type { Policy } from '@linkvet/events';
import { failure, ok, warning, type Finding } from './finding.ts';

const LOOPBACK = /^(tcp:|ssl:)?(\[?::ffff:)?(127\.|\[?::1\b)/;

/** What a switch lacks, and what follows from that. */
export function checkSwitch(view: SwitchView, policy: Policy): Finding[] {
  const { features, audit, trouble, address } = view;
  const subject = `switch ${view.label}`;
  if (!view.connected) return [warning(subject, `Not connected since ${view.since}`)];
  const findings = [
    trouble && failure(subject, `It refused the rules of linkvet: ${trouble}`),
    audit?.outcome === 'suspect' && failure(subject, `Its links cannot be verified: ${audit.message}`),
    audit?.outcome === 'unknown' && warning(subject, `Its flow table cannot be audited: ${audit.message}`),
    !features.groups &&
      warning(subject, 'It has no groups, which latency probes use: list its links in the inventory if they are held'),
    policy.failover &&
      !features.fastFailover &&
      warning(subject, 'It has no fast-failover groups, so --failover skips it'),
    !features.liveness &&
      warning(subject, 'No port reports the LIVE flag, so a failure that BFD finds goes unseen until a sweep'),
    !features.tls &&
      !LOOPBACK.test(address) &&
      warning(subject, `It connects from ${address} without TLS, so others could claim its dpid`),
  ].filter((finding) => typeof finding === 'object' && finding !== null);
  const has = Object.entries({
    groups: features.groups,
    'fast failover': features.fastFailover,
    liveness: features.liveness,
    TLS: features.tls,
  });
  return findings.length > 0
    ? findings
    : [ok(subject, `Has ${has.flatMap(([name, is]) => (is ? [name] : [])).join(', ')}`)];
}
