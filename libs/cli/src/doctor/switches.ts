import type { SwitchView } from '@linkvet/api';
import type { Policy } from '@linkvet/events';
import { failure, ok, warning, type Finding } from './finding.ts';

const LOOPBACK = /^((\[::ffff:)?127\.|\[::1\])/;

/** What a switch lacks, and what follows from that. */
export function checkSwitch(view: SwitchView, policy: Policy): Finding[] {
  const { features, audit, trouble, address } = view;
  const subject = `switch ${view.label}`;
  if (!view.connected) return [warning(subject, `Not connected since ${view.since}`)];
  const findings = [
    trouble && failure(subject, `It refused the rules of linkvet: ${trouble}`),
    audit?.outcome === 'suspect' && failure(subject, `Its links cannot be verified: ${audit.message}`),
    audit?.outcome === 'unknown' && warning(subject, `Its flow table cannot be audited: ${audit.message}`),
    policy.failover &&
      !features.fastFailover &&
      warning(subject, 'It has no fast-failover groups, so --failover skips it'),
    features.liveness === false &&
      warning(subject, 'No port reports the LIVE flag, so a failure that BFD finds goes unseen until a sweep'),
    !features.tls &&
      !LOOPBACK.test(address) &&
      warning(subject, `It connects from ${address} without TLS, so others could claim its dpid`),
  ].filter((finding) => typeof finding === 'object' && finding !== null);
  const has = (feature: boolean, name: string): string => (feature ? name : `no ${name}`);
  const summary = [
    has(features.groups, 'groups'),
    has(features.fastFailover, 'fast failover'),
    has(features.liveness !== false, 'liveness'),
    has(features.tls, 'TLS'),
  ];
  return findings.length > 0 ? findings : [ok(subject, `Has ${summary.join(', ')}`)];
}
