import { BadValue, type Kind } from './kinds.ts';

type Units = ReadonlyMap<string, number>;

const MICROSECONDS = units([
  [1, 'us µs μs'],
  [1e3, 'ms'],
  [1e6, 's sec second seconds'],
  [60e6, 'm min minute minutes'],
  [3600e6, 'h hour hours'],
  [86_400e6, 'd day days'],
]);
const BYTES = units([
  [1, ' b'],
  [1e3, 'kb'],
  [1e6, 'mb'],
  [1e9, 'gb'],
  [1e12, 'tb'],
  [2 ** 10, 'kib ki'],
  [2 ** 20, 'mib mi'],
  [2 ** 30, 'gib gi'],
  [2 ** 40, 'tib ti'],
]);

/** A duration from `min` to `max`, as a whole number of `unit`. */
export function duration(unit: 'us' | 'ms', min: string, max: string): Kind<number> {
  const fix = 'write a number and a unit (us, ms, s, m, h or d), such as 500ms or 1.5h';
  const inMicroseconds = (text: string): number => {
    // To many people, and to systemd, a capital M is a month.
    if (text.endsWith('M')) throw new BadValue('write minutes as m, and months in days, such as 90d');
    return measure(text, MICROSECONDS, fix);
  };
  return bounded('DURATION', min, max, (text) => inMicroseconds(text) / inMicroseconds(`1${unit}`));
}

export function byteSize(min: string, max: string): Kind<number> {
  const fix = 'write a number and a unit (MB, GB, MiB or GiB), such as 512MiB';
  return bounded('SIZE', min, max, (text) => measure(text, BYTES, fix));
}

export function wholeNumber(min: number, max: number): Kind<number> {
  return bounded('N', String(min), String(max), (text) => {
    if (!/^\d+$/.test(text)) throw new BadValue('write a whole number, in digits only');
    return Number(text);
  });
}

function bounded(placeholder: string, min: string, max: string, read: (text: string) => number): Kind<number> {
  return {
    placeholder,
    parse(text) {
      const value = read(text);
      if (value < read(min) || value > read(max)) throw new BadValue(`use a value from ${min} to ${max}`);
      return Math.round(value);
    },
  };
}

function measure(text: string, known: Units, fix: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*(\p{L}*)$/u.exec(text) ?? [];
  const factor = known.get(unit.toLowerCase());
  if (amount === undefined || factor === undefined) throw new BadValue(fix);
  return Number(amount) * factor;
}

function units(rows: readonly [factor: number, spellings: string][]): Units {
  return new Map(rows.flatMap(([factor, spellings]) => spellings.split(' ').map((unit) => [unit, factor] as const)));
}
