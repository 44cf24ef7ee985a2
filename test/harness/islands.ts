import { setTimeout as sleep } from 'node:timers/promises';
import { endsOf } from '@linkvet/events';
import { Network, portId, type Cable, type CableQuirks, type Host, type Lab, type Quirks } from '@linkvet/lab';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { History, type Decision } from './history.ts';
import { Trial } from './trial.ts';
import { eventually } from './until.ts';

export const SWEEP_MS = 500;
const FLAGS = ['--sweep-interval', `${SWEEP_MS}ms`, '--flap-timeout', '1s'];
const GIVE_UP_MS = 80_000;
/** Plain links, from which `latency` learns what is usual. */
const BASELINE_LINKS = 12;

/** Describes its part of the network before its first `await`, then calls `island.start()` and plays. */
export type Scenario = (island: Island) => Promise<void>;

interface System {
  readonly trial: Trial;
  readonly history: History;
}

/** One scenario's switches, in a lab and under a `linkvet up` that it shares with others. */
export class Island {
  /** For each real link. */
  flapsAllowed = 1;
  readonly realLinks = new Set<string>();
  private readonly switches: string[] = [];
  private readonly cables: Cable[] = [];
  private system!: System;

  constructor(
    readonly network: Network,
    private readonly starting: Promise<System>,
  ) {}

  get trial(): Trial {
    return this.system.trial;
  }

  get lab(): Lab {
    return this.trial.lab;
  }

  get history(): History {
    return this.system.history;
  }

  switch(quirks: Quirks = {}): string {
    const { dpid } = this.network.addSwitch(this.network.switches.size + 1, { quirks });
    this.switches.push(dpid);
    return dpid;
  }

  cable(
    a = this.switch(),
    b = this.switch(),
    { plugged = true, ...quirks }: CableQuirks & { plugged?: boolean } = {},
  ): Cable {
    const cable = this.network.addCable(a, b, { plugged, quirks });
    this.cables.push(cable);
    return cable;
  }

  /** A cable between two plain switches of its own. */
  link(options?: Parameters<Island['cable']>[2]): Cable {
    return this.cable(this.switch(), this.switch(), options);
  }

  host(at = this.switch()): Host {
    return this.network.addHost(at);
  }

  /** Runs `prepare` before linkvet meets the switches, and returns once it has met them. */
  async start(prepare?: (lab: Lab) => unknown): Promise<Lab> {
    this.system = await this.starting;
    this.noteRealLinks();
    await prepare?.(this.lab);
    await this.lab.connect(this.trial.linkvet.openflow, { switches: this.switches });
    await this.until(() => expect(this.switches.filter((dpid) => !this.history.metSwitches.has(dpid))).toEqual([]));
    return this.lab;
  }

  idOf(link: Cable | string): string {
    return typeof link === 'string' ? link : this.lab.linkOf(link);
  }

  until<Result>(check: () => Result | Promise<Result>): Promise<Result> {
    return eventually(() => this.history.refresh().then(check), GIVE_UP_MS);
  }

  /** Gives linkvet the chance to do what it should not. */
  async sweeps(count: number): Promise<void> {
    await sleep(count * SWEEP_MS);
    await this.history.refresh();
  }

  /** Waits for a link to be in a state, or in one of several, and for one of the codes if any are given. */
  reaches(link: Cable | string, state: Decision['state'] | Decision['state'][], ...codes: string[]): Promise<Decision> {
    return this.until(() => {
      const [id, latest] = [this.idOf(link), this.history.latest(this.idOf(link))];
      if (latest && [state].flat().includes(latest.state) && (codes.length === 0 || codes.includes(latest.code)))
        return latest;
      throw new Error(`${id} is not ${[state, ...codes].join(' ')}: ${this.history.trail(id)} (${latest?.message})`);
    });
  }

  async verifiedAs(cable: Cable, provenance: string): Promise<void> {
    await this.reaches(cable, 'verified');
    expect(await this.trial.api.get(`/v1/links/${this.idOf(cable)}`)).toMatchObject({ provenance });
  }

  /** Waits for the links to be verified, and then sees that they stay so. */
  async staysVerified(cables: readonly Cable[], sweeps = 6, meanwhile?: () => unknown): Promise<void> {
    for (const cable of cables) await this.reaches(cable, 'verified');
    const trails = () => cables.map((cable) => this.history.trail(this.idOf(cable)).replace(/( > verified\S+)+$/, ''));
    const before = trails();
    await meanwhile?.();
    await this.sweeps(sweeps);
    expect(trails()).toEqual(before);
  }

  /** The alerts so far about a link or one of its ports, each as `verifier/code`. */
  alerts(link: Cable | string): string[] {
    const id = this.idOf(link);
    const isAt = (dpid: string, port: number | null) =>
      endsOf(id).some((end) => end.dpid === dpid && end.port === port);
    const about = this.history.alerts.filter((alert) => alert.link === id || isAt(alert.dpid, alert.port));
    return about.map(({ verifier, code }) => `${verifier}/${code}`);
  }

  flaps(link: Cable | string): number {
    return endsOf(this.idOf(link)).reduce((sum, end) => sum + this.lab.timesShut(end), 0);
  }

  /** No real link was ever rejected or flapped too often, and no real port was blocked or left shut. */
  async expectUnharmed(): Promise<void> {
    this.noteRealLinks();
    await this.history.catchUp();
    for (const link of this.realLinks) {
      const story = `${link}: ${this.history.trail(link)}`;
      expect(this.history.wasEver(link, 'rejected'), `rejected ${story}`).toBe(false);
      expect(
        endsOf(link).flatMap((end) => this.history.blocks.get(portId(end)) ?? []),
        `blocked ${story}`,
      ).toEqual([]);
      expect(this.flaps(link), `flaps of ${story}`).toBeLessThanOrEqual(this.flapsAllowed);
      for (const end of endsOf(link)) await this.until(async () => expect(await this.lab.isAdminUp(end)).toBe(true));
    }
  }

  noteRealLinks(): void {
    for (const cable of this.cables) this.realLinks.add(this.idOf(cable));
  }
}

const plainNetwork: Scenario = async (island) => {
  const hub = island.switch();
  island.host(hub);
  const cables = Array.from({ length: BASELINE_LINKS }, () => island.cable(hub));
  await island.start();
  await island.staysVerified(cables);
  expect(cables.flatMap((cable) => island.alerts(cable))).toEqual([]);
};

/** One test for each scenario. All play at once on the simulator, since starting `linkvet up` takes seconds. */
export function describeIslands(title: string, scenarios: Record<string, Scenario>, flags: string[] = []): void {
  const all = Object.entries({
    'plain links beside them are verified, and raise no alert': plainNetwork,
    ...scenarios,
  });
  describe(title, () => {
    const islands: Island[] = [];
    let plays: Promise<void>[] = [];
    let trial: Trial | undefined;
    let history: History | undefined;

    beforeAll(async () => {
      const network = new Network();
      // It runs once every scenario has described its island.
      const starting = Promise.resolve().then(async () => {
        trial = await Trial.start(network, { backend: 'simulator', connect: false, flags: [...FLAGS, ...flags] });
        history = await History.follow(trial.linkvet.data);
        return { trial, history };
      });
      plays = all.map(async ([, scenario]) => {
        const island = new Island(network, starting);
        islands.push(island);
        await scenario(island);
        await island.expectUnharmed();
      });
      // Each failure is reported by its own test.
      for (const play of plays) play.catch(() => undefined);
      await starting;
    });

    afterAll(async () => {
      await history?.close();
      await trial?.close();
    });

    all.forEach(([name], index) => it(name, () => plays[index]));

    it('to the end, no real link is harmed, no other is verified, and the log replays', async () => {
      await Promise.allSettled(plays);
      for (const island of islands) await island.expectUnharmed();
      await history!.close();
      history = undefined;
      await trial!.audit(islands.flatMap((island) => [...island.realLinks]));
    });
  });
}
