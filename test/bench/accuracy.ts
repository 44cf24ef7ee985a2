import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { linkId } from '@linkvet/events';
import { linear, type Lab } from '@linkvet/lab';
import { openDatabase } from '@linkvet/local-stack';
import { median } from 'simple-statistics';
import type { ApiClient } from '../harness/api-client.ts';
import { recorded } from '../harness/record.ts';
import { eventually } from '../harness/until.ts';
import { startLinkvet, withLab } from './contestants.ts';
import { rounded, type Row } from './figures.ts';

/** One-way delay in ms, and how often it is tried. Those that may get in come last, since they join the baseline. */
const CURVE = [
  [10, 3],
  [2, 3],
  [1, 3],
  [0.5, 100],
  [0.3, 5],
  [0.1, 5],
] as const;
const network = linear(8);
const hosts = [network.hostOn(2), network.hostOn(7)] as const;
const fake = linkId(hosts[0].port, hosts[1].port);

/** Has the relay judged afresh. Gives its state, `named` if it is held as too slow, and the one-way delay that it added and that it was allowed. */
async function judgeRelay(lab: Lab, api: ApiClient): Promise<{ state: string; addedMs: number; allowedMs: number }> {
  const earlier = await api.get(`/v1/links/${fake}`).catch(() => undefined);
  // A relay that got in would return on its own past, which is not what is measured here.
  for (const action of earlier?.state === 'verified' ? ['reject', 'recheck'] : [])
    await api.post(`/v1/links/${fake}/${action}`);
  await lab.attacks.bounce(hosts, { downMs: 20 });
  return eventually(async () => {
    const { attempt, state, code, verdicts } = await api.get(`/v1/links/${fake}`);
    const numbers = verdicts.find(({ verifier }: { verifier: string }) => verifier === 'latency')?.numbers;
    if (attempt === earlier?.attempt || !numbers || state === 'pending') throw new Error('not judged yet');
    const oneWayMs = (us: number) => (us - numbers.baselineUs) / 2_000;
    return {
      state: code === 'too-slow' ? 'named' : state,
      addedMs: oneWayMs(numbers.bounceUs),
      allowedMs: oneWayMs(numbers.fenceUs),
    };
  });
}

async function tryRelay(lab: Lab, api: ApiClient, delayMs: number, trials: number) {
  const relay = await lab.attacks.relay(...hosts, { delayMs, durationMs: 600_000 });
  const results = [];
  while (results.length < trials) results.push(await judgeRelay(lab, api));
  await relay.stop();
  const share = (state: string) => results.filter((result) => result.state === state).length;
  return {
    named: share('named'),
    verified: share('verified'),
    addedMs: median(results.map(({ addedMs }) => addedMs)),
    allowedMs: median(results.map(({ allowedMs }) => allowedMs)),
  };
}

export function detectionCurve(): Promise<Row[]> {
  const start = () => startLinkvet(['--verifiers', 'hmac,bidirectional,latency']);
  return withLab(network, start, async (lab, contestant) => {
    const { api } = contestant.linkvet;
    await lab.connect(contestant.openflow);
    await contestant.agreesWith(lab, 50);
    await sleep(3_000);
    // The lab's relay takes time even when told to add none, and that must not flatter the result.
    const overheadMs = (await tryRelay(lab, api, 1, 5)).addedMs - 1;
    const rows: Row[] = [];
    for (const [delayMs, trials] of CURVE) {
      const { named, verified, addedMs, allowedMs } = await tryRelay(
        lab,
        api,
        Math.max(delayMs - overheadMs, 0),
        trials,
      );
      rows.push({
        measure: `Relay of ${delayMs} ms one way, against latency alone`,
        figure: `${named} of ${trials} held with an alert, ${verified} verified; it measured ${rounded(addedMs)} ms, and the fence allowed ${rounded(allowedMs)}`,
        ...(delayMs === 0.5 && { target: '95 of 100', met: named >= 95 }),
      });
    }
    return rows;
  });
}

export function falseRejections(): Promise<Row[]> {
  const fabric = linear(8);
  const spares = Array.from({ length: 20 }, (_, n) =>
    fabric.addCable((n % 8) + 1, ((n + 3) % 8) + 1, { plugged: false }),
  );
  const rounds = 1_000 / spares.length;
  return withLab(fabric, startLinkvet, async (lab, contestant) => {
    await lab.connect(contestant.openflow);
    await contestant.agreesWith(lab, 50);
    await sleep(3_000);
    const spin = 'const end = Date.now() + 600_000; while (Date.now() < end);';
    const spinners: Worker[] = [];
    try {
      for (let round = 0; round < rounds; round++) {
        while (round >= rounds / 2 && spinners.length < 2 * availableParallelism())
          spinners.push(new Worker(spin, { eval: true }));
        for (const change of ['plug', 'unplug'] as const) {
          for (const cable of spares) await lab[change](cable).then(() => sleep(change === 'plug' ? 40 : 0));
          await contestant.agreesWith(lab, 20);
        }
      }
    } finally {
      await Promise.all(spinners.map((spinner) => spinner.terminate()));
    }
    const database = await openDatabase(contestant.linkvet.data);
    const decisions = await recorded(database.serviceUrl, 'link.decided').finally(() => database.stop());
    const count = (state: string) => decisions.filter(({ data }) => data.state === state).length;
    const causes = new Set(decisions.flatMap(({ data }) => (data.state === 'held' ? data.code : [])));
    const holds = `${count('held')} holds on the way (${[...causes].join(', ')})`;
    const figure = `${count('rejected')} rejected in ${count('verified')} verifications; ${holds}`;
    return [{ measure: 'Real links rejected, half under CPU load', figure, target: '0', met: count('rejected') === 0 }];
  });
}
