import { otherEnd, samePort, type LinkId, type Port } from '@linkvet/events';
import { awaitsReturn, type FabricView, type LinkRecord } from '@linkvet/fabric';

export interface KnownLink {
  link: LinkId;
  peer: Port;
  isVerified: boolean;
}

function pick(
  port: Port,
  { links }: Pick<FabricView, 'links'>,
  fits: (link: LinkRecord) => boolean,
): KnownLink | undefined {
  const known = links.at(port).filter((link) => (link.state === 'verified' || link.state === 'held') && fits(link));
  const record = known.find(({ link }) => link === links.holder(port)) ?? known[0];
  return record && { link: record.link, peer: otherEnd(record.link, port), isVerified: record.state === 'verified' };
}

/** The verified or held link of a port. Its sweep frames are routine. */
export function knownLinkAt(port: Port, fabric: Pick<FabricView, 'links'>): KnownLink | undefined {
  return pick(port, fabric, () => true);
}

/**
 * The known link whose frames are expected at a port: their absence is news, and their arrival is not. For a
 * direction that is missing, and for a link that has yet to return from a flap, it is the other way round.
 */
export function expectedLinkAt(port: Port, fabric: Pick<FabricView, 'links'>): KnownLink | undefined {
  return pick(port, fabric, (record) => {
    const isSeenHere =
      record.state === 'verified' || fabric.links.holder(port) === record.link || samePort(record.entered, port);
    return isSeenHere && !awaitsReturn(record);
  });
}
