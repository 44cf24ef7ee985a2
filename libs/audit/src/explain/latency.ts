import { readTrains } from '@linkvet/decider';
import type { ProbeRun, Verdict } from '@linkvet/events';
import type { Placed } from './causal-chain.ts';
import type { Explanation } from './schema.ts';
import { isoTime } from './timeline.ts';

type Sample = NonNullable<Explanation['latency']>['samples'][number];

function samplesOf(run: ProbeRun | null, at: number, of: Sample['of']): Sample[] {
  const readings = run ? readTrains(run) : [];
  return readings.flatMap((each) => (each.kind === 'timed' ? { at: isoTime(at), bounceUs: each.boundUs, of } : []));
}

export function latencyOf(chain: Placed[], verdict: Verdict | undefined): Explanation['latency'] {
  const samples = chain.flatMap(({ event: { type, data, at } }) =>
    type === 'probe.observed'
      ? [...samplesOf(data.run, at, 'link'), ...samplesOf(data.reference, at, 'reference')]
      : [],
  );
  const { bounceUs = null, baselineUs = null, fenceUs = null } = verdict?.numbers ?? {};
  return verdict || samples.length > 0 ? { bounceUs, baselineUs, fenceUs, samples } : null;
}
