import { Counter, Gauge, Registry } from 'prom-client';

/** Labels come from fixed sets only: never a dpid, a port or a link. */
export class Metrics {
  readonly registry = new Registry();

  readonly backlog = this.gauge('backlog_messages', 'Messages on the bus that a reader has yet to take', 'service');
  readonly unsent = this.gauge('unsent_events', 'Events waiting for the bus to accept them', 'service');
  readonly partitions = this.gauge('owned_partitions', 'Partitions that this replica decides for', 'service');
  readonly switches = this.gauge('connected_switches', 'Switches connected to this edge');

  readonly published = this.counter('events_published_total', 'Events that the bus accepted', 'service', 'type');
  readonly setAside = this.counter('events_set_aside_total', 'Events that were invalid or broke a decider', 'service');
  readonly eventsShed = this.counter('events_shed_total', 'Observations dropped because the bus was full', 'type');
  readonly framesShed = this.counter('frames_shed_total', 'Discovery frames counted but not passed on');
  readonly framesMalformed = this.counter('frames_malformed_total', 'Frames dropped as malformed');
  readonly connectionsRefused = this.counter('connections_closed_total', 'Connections closed by the edge', 'cause');

  private counter<Label extends string>(name: string, help: string, ...labelNames: Label[]): Counter<Label> {
    return new Counter({ name: `linkvet_${name}`, help, labelNames, registers: [this.registry] });
  }

  private gauge<Label extends string>(name: string, help: string, ...labelNames: Label[]): Gauge<Label> {
    return new Gauge({ name: `linkvet_${name}`, help, labelNames, registers: [this.registry] });
  }
}
