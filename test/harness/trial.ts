import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { endsOf } from '@linkvet/events';
import { canRunOpenVswitch, portId, startLab, type Lab, type LabOptions, type Network, type Port } from '@linkvet/lab';
import { openDatabase } from '@linkvet/local-stack';
import { expect } from 'vitest';
import type { ApiClient } from './api-client.ts';
import { LocalLinkvet } from './local-linkvet.ts';
import { everIn } from './record.ts';
import { eventually } from './until.ts';

/** For `describe.skipIf`. In CI, Open vSwitch must run. */
export const lacksOpenVswitch = !canRunOpenVswitch().ok && !process.env.CI;

export interface TrialOptions extends Partial<LabOptions> {
  flags?: string[];
  env?: Record<string, string>;
  /** Leave the switches unconnected. */
  connect?: false;
}

/** What any system under test must show, given the lab's truth. */
export class Expectations {
  constructor(
    readonly lab: Lab,
    readonly api: ApiClient,
  ) {}

  /** Waits until exactly the real cables, and `extra`, are verified. */
  async settle(extra: string[] = []): Promise<void> {
    await eventually(async () => {
      const links = await this.api.links();
      const verified = links.flatMap(({ id, state }) => (state === 'verified' ? id : []));
      const others = JSON.stringify(links.filter(({ state }) => state !== 'verified').slice(0, 5));
      expect(verified.sort(), `not verified: ${others}`).toEqual([...this.lab.links(), ...extra].sort());
    });
  }

  /** Waits until a link is in a state, and gives it. */
  reaches(link: string, state: string) {
    return eventually(async () => {
      const found = await this.api.link(link);
      expect(found, JSON.stringify(found)).toMatchObject({ state });
      return found!;
    });
  }

  async blocked(): Promise<string[]> {
    return (await this.api.blocks()).map(portId).sort();
  }

  async alertsAt({ dpid, port }: Port | { dpid: string; port: null }): Promise<string[]> {
    const alerts = (await this.api.alerts()).filter((alert) => alert.dpid === dpid && alert.port === port);
    return alerts.map(({ verifier, code }) => `${verifier}/${code}`);
  }

  /** Every real cable is verified, up and unblocked. */
  async expectUnharmed(extra: string[] = []): Promise<void> {
    await this.settle(extra);
    const trunks = this.lab.links().flatMap(endsOf);
    const blocked = await this.blocked();
    expect(trunks.map(portId).filter((port) => blocked.includes(port))).toEqual([]);
    for (const port of trunks) await eventually(async () => expect(await this.lab.isAdminUp(port)).toBe(true));
  }
}

/** A lab connected to `linkvet up`. */
export class Trial extends Expectations {
  static async start(network: Network, { flags, env, connect, ...options }: TrialOptions = {}): Promise<Trial> {
    const [lab, linkvet] = await Promise.allSettled([
      startLab(network, { backend: 'open-vswitch', ...options }),
      LocalLinkvet.start(flags, env),
    ]);
    if (lab.status === 'fulfilled' && linkvet.status === 'fulfilled') {
      if (connect !== false) await lab.value.connect(linkvet.value.openflow);
      return new Trial(lab.value, linkvet.value);
    }
    for (const each of [lab, linkvet]) if (each.status === 'fulfilled') await each.value.close();
    throw [lab, linkvet].find((each) => each.status === 'rejected')?.reason;
  }

  private constructor(
    lab: Lab,
    readonly linkvet: LocalLinkvet,
  ) {
    super(lab, linkvet.api);
  }

  async writeInventory(links: string[], kind = 'direct'): Promise<string> {
    const path = join(this.linkvet.folder, 'inventory.csv');
    const rows = links.map(endsOf).map(([a, b]) => `0x${a.dpid},${a.port},0x${b.dpid},${b.port},${kind}\n`);
    await writeFile(path, `a_dpid,a_port,b_dpid,b_port,kind\n${rows.join('')}`);
    return path;
  }

  /** Stops linkvet and holds its log to the truth: only `real` links were ever verified, and none was rejected. */
  async audit(real = this.lab.links(), mayBeRejected: string[] = []): Promise<void> {
    expect(await this.linkvet.stop()).toBe(0);
    const database = await openDatabase(this.linkvet.data);
    try {
      const [verified, rejected] = [
        await everIn(database.serviceUrl, 'verified'),
        await everIn(database.serviceUrl, 'rejected'),
      ];
      expect(verified.filter((link) => !real.includes(link))).toEqual([]);
      expect(rejected.filter((link) => real.includes(link) && !mayBeRejected.includes(link))).toEqual([]);
      const [chain, replay] = await Promise.all([this.linkvet.cli('log', 'verify'), this.linkvet.cli('replay')]);
      expect([chain.json.intact, replay.json.differences]).toEqual([true, []]);
      expect(replay.json.decisions).toBeGreaterThanOrEqual(verified.length);
    } finally {
      await database.stop();
    }
    expect(this.linkvet.process.output.stderr).not.toMatch(/"level":"(error|fatal)"/);
  }

  async close(): Promise<void> {
    // For a look at the log of a test that failed.
    if (process.env.KEEP_TRIALS) return void (await Promise.all([this.linkvet.stop(), this.lab.close()]));
    await Promise.all([this.linkvet.close(), this.lab.close()]);
  }
}
