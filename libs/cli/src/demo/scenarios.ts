import { dpidOf, type Activity, type Host, type Lab } from '@linkvet/lab';
import { TAKEN_SWITCH, type DemoNetwork } from './network.ts';
import { blocked, leftAlone, rejected, reported, type Expectation } from './outcomes.ts';

export interface Scenario {
  title: string;
  start(): Promise<Activity>;
  expected: Expectation;
  /** It cuts real links for as long as it runs. */
  isDisruptive?: boolean;
}

export function scenarios({ attacks, hosts }: Lab, { network, host }: DemoNetwork): Scenario[] {
  // A host that drops its link and brings it back gets a fresh discovery frame at once.
  const thenBounce = async (starting: Promise<Activity>, ...bounced: Host[]): Promise<Activity> => {
    const activity = await starting;
    await attacks.bounce(bounced, { downMs: 50 });
    return activity;
  };
  const relay = (title: string, a: Host, b: Host, join: (a: Host, b: Host) => Promise<Activity>): Scenario => ({
    title,
    start: () => thenBounce(join(a, b), a, b),
    expected: rejected(a.port, b.port),
  });
  const [agent, forger, alterer, flooder] = [host(1, 0), host(2, 0), host(3, 0), host(4, 0)];
  const replayer = host(1, 3);

  return [
    { title: 'An ordinary LLDP agent', start: () => hosts.runLldpAgent(agent), expected: leftAlone(agent.port) },
    {
      title: "A forged frame in Ryu's dialect",
      start: () => attacks.forge(forger, network.toward(3, 5)),
      expected: blocked(forger.port),
    },
    {
      title: 'A captured frame, altered',
      start: () => thenBounce(attacks.alter(alterer), alterer),
      expected: blocked(alterer.port),
    },
    {
      title: 'A captured frame, replayed',
      start: () => thenBounce(attacks.replay(agent, replayer), agent),
      expected: blocked(replayer.port),
    },
    {
      title: '50,000 LLDP frames a second',
      start: () => attacks.flood(flooder, { durationMs: 500 }),
      expected: blocked(flooder.port),
    },
    relay('A one-way relay', host(1, 1), host(2, 1), (a, b) => attacks.relay(a, b, { oneWay: true })),
    relay('A relay that adds 5 ms', host(3, 1), host(4, 1), (a, b) => attacks.relay(a, b, { delayMs: 5 })),
    relay('A relay as fast as a cable', host(1, 2), host(2, 2), (a, b) => attacks.splice(a, b)),
    relay('A tunnel through the fabric', host(3, 2), host(4, 2), (a, b) => attacks.tunnel(a, b)),
    relay('A fast relay that mirrors carrier', host(2, 3), host(3, 3), (a, b) =>
      attacks.splice(a, b, { mirrorCarrier: true }),
    ),
    {
      title: 'A switch that passes frames through',
      start: () => attacks.passThrough(network.toward(TAKEN_SWITCH, 1), network.toward(TAKEN_SWITCH, 4)),
      expected: reported(dpidOf(TAKEN_SWITCH)),
      isDisruptive: true,
    },
  ];
}
