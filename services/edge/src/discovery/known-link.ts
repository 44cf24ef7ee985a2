import { otherEnd, type LinkId, type Port } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';

export interface KnownLink {
  link: LinkId;
  peer: Port;
  isVerified: boolean;
}

/** The verified or held link of a port. The edge watches over these by itself. */
export function knownLinkAt(port: Port, { links }: Pick<FabricView, 'links'>): KnownLink | undefined {
  const known = links.at(port).filter(({ state }) => state === 'verified' || state === 'held');
  const record = known.find(({ link }) => link === links.holder(port)) ?? known[0];
  return record && { link: record.link, peer: otherEnd(record.link, port), isVerified: record.state === 'verified' };
}
