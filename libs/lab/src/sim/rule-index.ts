import type { FlowMod } from '@linkvet/openflow';
import { haveSameMasks, hashOfPacket, hashOfPattern, matches, type Packet, type Pattern } from './match.ts';

export interface Indexed {
  readonly mod: Pick<FlowMod, 'tableId' | 'priority' | 'match'>;
  readonly pattern: Pattern;
  /** Of two rules with one priority, the older wins. */
  readonly serial: number;
}

/** The rules of one table that look at the same bits, by a hash of the values that they want. */
interface Subtable<Rule> {
  readonly masks: Pattern;
  readonly buckets: Map<number, Rule[]>;
}

export function byPrecedence(one: Indexed, other: Indexed): number {
  return other.mod.priority - one.mod.priority || one.serial - other.serial;
}

/** A tuple space, as in Open vSwitch: a lookup costs one hash for each set of masks, however many rules there are. */
export class RuleIndex<Rule extends Indexed> {
  readonly all = new Set<Rule>();
  readonly #tables = new Map<number, Subtable<Rule>[]>();
  readonly #byInPort = new Map<number | undefined, Set<Rule>>();

  add(rule: Rule): void {
    const { tableId, match } = rule.mod;
    let subtable = this.#subtable(tableId, rule.pattern);
    if (!subtable) {
      subtable = { masks: rule.pattern, buckets: new Map() };
      this.#tables.set(tableId, [...(this.#tables.get(tableId) ?? []), subtable]);
    }
    const hash = hashOfPattern(rule.pattern);
    subtable.buckets.set(hash, [...(subtable.buckets.get(hash) ?? []), rule]);
    this.#byInPort.set(match.inPort, (this.#byInPort.get(match.inPort) ?? new Set<Rule>()).add(rule));
    this.all.add(rule);
  }

  delete(rule: Rule): void {
    const { tableId, match } = rule.mod;
    const subtable = this.#subtable(tableId, rule.pattern);
    if (!subtable || !this.all.delete(rule)) return;
    this.#byInPort.get(match.inPort)?.delete(rule);
    const hash = hashOfPattern(rule.pattern);
    const others = subtable.buckets.get(hash)?.filter((other) => other !== rule) ?? [];
    if (others.length > 0) subtable.buckets.set(hash, others);
    else subtable.buckets.delete(hash);
    if (subtable.buckets.size > 0) return;
    this.#tables.set(tableId, this.#tables.get(tableId)?.filter((other) => other !== subtable) ?? []);
  }

  lookUp(tableId: number, packet: Packet): Rule | undefined {
    let best: Rule | undefined;
    for (const { masks, buckets } of this.#tables.get(tableId) ?? []) {
      for (const rule of buckets.get(hashOfPacket(masks, packet)) ?? []) {
        if ((!best || byPrecedence(rule, best) < 0) && matches(rule.pattern, packet)) best = rule;
      }
    }
    return best;
  }

  /** Includes every rule of the table that has this very pattern, and seldom another. */
  like(tableId: number, pattern: Pattern): readonly Rule[] {
    return this.#subtable(tableId, pattern)?.buckets.get(hashOfPattern(pattern)) ?? [];
  }

  atPort(inPort: number): Iterable<Rule> {
    return this.#byInPort.get(inPort) ?? [];
  }

  #subtable(tableId: number, pattern: Pattern): Subtable<Rule> | undefined {
    return this.#tables.get(tableId)?.find(({ masks }) => haveSameMasks(masks, pattern));
  }
}
