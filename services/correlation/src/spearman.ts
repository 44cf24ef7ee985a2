import { sampleCorrelation } from 'simple-statistics';

/** Equal values share the mean of their places. Counters of idle ports are nearly all ties. */
function ranks(values: readonly number[]): number[] {
  const sorted = values.toSorted((a, b) => a - b);
  return values.map((value) => (sorted.indexOf(value) + sorted.lastIndexOf(value)) / 2);
}

/** Zero when either series is constant. */
export function spearman(xs: readonly number[], ys: readonly number[]): number {
  if (xs.length < 2 || xs.length !== ys.length) return 0;
  return sampleCorrelation(ranks(xs), ranks(ys)) || 0;
}
