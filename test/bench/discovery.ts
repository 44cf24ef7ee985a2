import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { linear, seededRandom, tree, type Lab } from '@linkvet/lab';
import { min } from 'simple-statistics';
import { startLinkvet, startOsKen, withLab, type Contestant } from './contestants.ts';
import { againstOsKen, inTurn, type Row } from './figures.ts';
import { cpuSeconds } from './processes.ts';

/** Each poll takes CPU from the check that it waits for. */
const POLL_MS = 2;

export async function plugging(): Promise<Row[]> {
  const network = linear(8);
  const spares = Array.from({ length: 15 }, (_, n) =>
    network.addCable((n % 8) + 1, ((n + 2 + (n >> 3)) % 8) + 1, { plugged: false }),
  );
  const folder = await mkdtemp(join(tmpdir(), 'linkvet-bench-'));
  const inventory = join(folder, 'plan.csv');
  const rows = network.cables.map(({ a, b }) => `0x${a.dpid},${a.port},0x${b.dpid},${b.port}`);
  await writeFile(inventory, ['a_dpid,a_port,b_dpid,b_port', ...rows].join('\n'));
  const random = seededRandom(1);

  async function measure(lab: Lab, contestant: Contestant) {
    await lab.connect(contestant.openflow);
    await contestant.agreesWith(lab, 50);
    const times = { plug: [] as number[], unplug: [] as number[] };
    for (const change of ['plug', 'unplug'] as const) {
      for (const cable of spares) {
        // Out of step with any period of discovery.
        await sleep(200 + 500 * random());
        const changedAt = await lab[change](cable);
        times[change].push((await contestant.agreesWith(lab, POLL_MS)) - changedAt);
      }
    }
    return times;
  }

  const starts = [startLinkvet, () => startLinkvet(['--inventory', inventory]), startOsKen];
  const [unlisted, listed, osKen] = (
    await inTurn(...starts.map((start) => () => withLab(network, start, measure)))
  ).map((runs) => ({
    plug: runs.flatMap(({ plug }) => plug),
    unplug: runs.flatMap(({ unplug }) => unplug),
  }));
  await rm(folder, { recursive: true });
  return [
    againstOsKen('Topology Change Detection Time: plug, unlisted link', unlisted!.plug, osKen!.plug, 'ms', 0.2),
    againstOsKen('Topology Change Detection Time: plug, inventory link', listed!.plug, osKen!.plug, 'ms', 0.1),
    againstOsKen('Topology Change Detection Time: unplug', unlisted!.unplug, osKen!.unplug, 'ms', 1.5),
  ];
}

export async function coldTree(): Promise<Row[]> {
  async function measure(lab: Lab, contestant: Contestant) {
    await lab.connect(contestant.openflow);
    const connectedAt = performance.now();
    return (await contestant.agreesWith(lab, 25)) - connectedAt;
  }
  const [ours, theirs] = await inTurn(
    ...[startLinkvet, startOsKen].map((start) => () => withLab(tree(7, 2), start, measure)),
  );
  return [againstOsKen('Network Topology Discovery Time: 127 switches', ours!, theirs!, 'ms', 8, min)];
}

export async function flooding(): Promise<Row[]> {
  const network = linear(8);
  async function measure(lab: Lab, contestant: Contestant) {
    await lab.connect(contestant.openflow);
    await contestant.agreesWith(lab, 50);
    const before = cpuSeconds(contestant.pid);
    await (
      await lab.attacks.flood(network.hostOn(2), { perSecond: 50_000, durationMs: 5_000 })
    ).done;
    return cpuSeconds(contestant.pid) - before;
  }
  const [ours, theirs] = await inTurn(
    ...[startLinkvet, startOsKen].map((start) => () => withLab(network, start, measure)),
  );
  return [
    againstOsKen('Handling Denial-of-Service Attacks: CPU under 50,000 LLDP/s for 5 s', ours!, theirs!, 's', 0.1),
  ];
}
