import type { Data } from '@linkvet/events';
import { GroupTypeBit, Port } from '@linkvet/openflow';
import type { Greeting } from '../wire/handshake.ts';
import { certifiedDpids, peerOf } from '../wire/listener.ts';
import type { Ports } from './ports.ts';

export function hasGroupType({ groups }: Pick<Greeting, 'groups'>, type: keyof typeof GroupTypeBit): boolean {
  return Boolean((groups?.types ?? 0) & GroupTypeBit[type]);
}

export function nameOf({ ports }: Pick<Greeting, 'ports'>): string | null {
  return ports.find(({ port }) => port === Port.LOCAL)?.name || null;
}

/** What the log is told of a switch that has connected. */
export function describeSwitch(
  greeting: Greeting,
  ports: Pick<Ports, 'reportAll' | 'reportsLiveness'>,
): Omit<Data<'switch.connected'>, 'session' | 'edge'> {
  const { description, features, channel } = greeting;
  return {
    dpid: features.dpid,
    address: peerOf(channel.wire.socket),
    name: nameOf(greeting),
    description: [description?.manufacturer, description?.hardware, description?.software].filter(Boolean).join(', '),
    features: {
      groups: hasGroupType(greeting, 'ALL'),
      fastFailover: hasGroupType(greeting, 'FAST_FAILOVER'),
      liveness: ports.reportsLiveness,
      tls: certifiedDpids(channel.wire.socket) !== undefined,
    },
    ports: ports.reportAll(),
  };
}
