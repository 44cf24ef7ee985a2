import type { FabricView } from '@linkvet/fabric';
import { dpidOf, type Activity, type Host, type Lab } from '@linkvet/lab';
import { TAKEN_SWITCH, type DemoNetwork } from './network.ts';
import { blocked, held, leftAlone, rejected, reported, servesHosts, type Expectation } from './outcomes.ts';

export interface Scenario {
  title: string;
  /** It starts once this holds. */
  isReady?(fabric: FabricView): boolean;
  start(): Promise<Activity>;
  expected: Expectation;
  /** It cuts real links for as long as it runs. */
  isDisruptive?: boolean;
}

export function scenarios({ attacks, hosts }: Lab, { network, host }: DemoNetwork): Scenario[] {
  // A host that drops its link and brings it back gets a fresh discovery frame at once, and its link counts as new.
  const thenBounce = async (starting: Promise<Activity>, ...bounced: Host[]): Promise<Activity> => {
    const activity = await starting;
    await attacks.bounce(bounced, { downMs: 50 });
    return activity;
  };
  const relay = (
    title: string,
    a: Host,
    b: Host,
    join: (a: Host, b: Host) => Promise<Activity>,
    doubt?: string,
  ): Scenario => ({
    title,
    start: () => thenBounce(join(a, b), a, b),
    expected: doubt ? held(a.port, b.port, doubt) : rejected(a.port, b.port),
  });
  const [agent, forger, alterer, flooder] = [host(1, 0), host(2, 0), host(3, 0), host(4, 0)];
  const replayer = host(1, 3);
  const patient = [host(3, 4), host(4, 4)] as const;
  const perfect = (a: Host, b: Host): Promise<Activity> => attacks.splice(a, b, { mirrorCarrier: true });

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
    relay('A one-way relay', host(1, 1), host(2, 1), (a, b) => attacks.relay(a, b, { oneWay: true }), 'one-way'),
    relay('A relay that adds 5 ms', host(3, 1), host(4, 1), (a, b) => attacks.relay(a, b, { delayMs: 5 })),
    relay(
      'A slow relay that mirrors carrier',
      host(1, 4),
      host(2, 4),
      (a, b) => attacks.relay(a, b, { delayMs: 5, mirrorCarrier: true }),
      'too-slow',
    ),
    relay('A relay as fast as a cable', host(1, 2), host(2, 2), (a, b) => attacks.splice(a, b)),
    relay('A tunnel through the fabric', host(3, 2), host(4, 2), (a, b) => attacks.tunnel(a, b)),
    relay('A perfect relay on a listed port', host(2, 3), host(3, 3), perfect),
    {
      title: 'A switch that passes frames through',
      start: () => attacks.passThrough(network.toward(TAKEN_SWITCH, 1), network.toward(TAKEN_SWITCH, 4)),
      expected: reported(dpidOf(TAKEN_SWITCH)),
      isDisruptive: true,
    },
    // Last, because its ports must first have served hosts for 10 s.
    {
      ...relay('A perfect relay between host ports', ...patient, perfect, 'host-ports'),
      isReady: (fabric) => patient.every(({ port }) => servesHosts(fabric, port)),
    },
  ];
}
