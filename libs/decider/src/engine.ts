import { deriveId, runsUnder, stamp, VERIFIERS } from '@linkvet/events';
import type { DecidingService, Event, EventType, Unsent, Verifier } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';
import { RULES_VERSION, type Decider, type DeciderState, type Reaction } from './decider.ts';
import { partitionOf } from './partitions.ts';

export type AnyDecider = Decider<object>;

type AnyReaction = Reaction<object, EventType>;

export interface Output {
  readonly event: Unsent;
  readonly decider: string;
  readonly partition: number;
}

export interface SavedState {
  readonly decider: string;
  readonly key: string;
  readonly state: DeciderState;
}

export interface EngineHooks {
  /** Whether this engine decides for a partition. All, if left out. */
  owns?(service: DecidingService, partition: number): boolean;
  wakeChanged?(decider: AnyDecider, key: string, wakeAt: number | null): void;
  /** A decider threw. Its state stays as it was, and the other keys go on. */
  failed(decider: AnyDecider, event: Event, error: unknown): void;
}

interface Slot {
  readonly decider: AnyDecider;
  readonly verifier: Verifier | undefined;
  readonly states: Map<string, DeciderState>;
}

/** Runs deciders over events. The live runtime and replay both use it, so they cannot drift apart. */
export class Engine {
  private readonly slots = new Map<string, Slot>();
  private readonly slotsByType = new Map<string, { slot: Slot; reaction: AnyReaction }[]>();
  private readonly fabric: FabricView;
  private readonly hooks: EngineHooks;

  constructor(deciders: readonly AnyDecider[], fabric: FabricView, hooks: EngineHooks) {
    this.fabric = fabric;
    this.hooks = hooks;
    for (const decider of deciders) {
      const slot: Slot = { decider, verifier: VERIFIERS.find((name) => name === decider.service), states: new Map() };
      this.slots.set(decider.name, slot);
      for (const [type, reaction] of Object.entries(decider.on) as [string, AnyReaction][])
        this.slotsByType.set(type, [...(this.slotsByType.get(type) ?? []), { slot, reaction }]);
    }
  }

  get eventTypes(): EventType[] {
    return [...(this.slotsByType.keys() as Iterable<EventType>), 'timer.fired'];
  }

  /**
   * The caller has already applied `event` to the fabric. What other rules decided is left as it is, and where these
   * rules take over, every decider starts from the fabric alone. So replay needs no decider of an earlier release.
   */
  step(event: Event): Output[] {
    const outputs: Output[] = [];
    const { rules } = this.fabric;
    if (rules && rules.version !== RULES_VERSION) return outputs;
    if (rules?.upgradedBy === event.id) this.dropStates();
    if (event.type === 'timer.fired') this.wake(event, outputs);
    for (const { slot, reaction } of this.slotsByType.get(event.type) ?? []) {
      if (this.isSwitchedOff(slot)) continue;
      for (const key of this.keysOf(slot, reaction, event)) this.run(slot, key, event, outputs, reaction);
    }
    return outputs;
  }

  save(service: DecidingService): SavedState[] {
    return [...this.slots.values()]
      .filter(({ decider }) => decider.service === service)
      .flatMap(({ decider, states }) => [...states].map(([key, state]) => ({ decider: decider.name, key, state })));
  }

  restore(saved: readonly SavedState[]): void {
    for (const { decider, key, state } of saved) {
      const slot = this.slots.get(decider);
      if (slot) this.keep(slot, key, slot.states.get(key), state);
    }
  }

  private dropStates(): void {
    for (const slot of this.slots.values()) {
      for (const [key, state] of slot.states)
        if (this.hooks.owns?.(slot.decider.service, partitionOf(key)) !== false) this.keep(slot, key, state);
    }
  }

  private isSwitchedOff({ verifier }: Slot): boolean {
    return verifier !== undefined && !runsUnder(this.fabric.policy, verifier);
  }

  private keysOf({ decider }: Slot, reaction: AnyReaction, event: Event): readonly string[] {
    try {
      const keys = reaction.keys(event, this.fabric);
      // Sorted, so that the order of outputs does not depend on how the fabric was loaded.
      return keys.length > 1 ? [...new Set(keys)].sort() : keys;
    } catch (error) {
      this.hooks.failed(decider, event, error);
      return [];
    }
  }

  private wake(event: Event<'timer.fired'>, outputs: Output[]): void {
    const slot = this.slots.get(event.data.decider);
    if (slot?.decider.service !== event.source) return;
    const { key, dueAt } = event.data;
    const state = slot.states.get(key);
    if (state?.wakeAt !== dueAt || this.hooks.owns?.(slot.decider.service, partitionOf(key)) === false) return;
    const woken = { ...state, wakeAt: null };
    this.keep(slot, key, state, woken);
    this.run(slot, key, event, outputs, {
      decide: (_state, _event, context) =>
        this.isSwitchedOff(slot) || !slot.decider.wake ? { state: undefined } : slot.decider.wake(woken, context),
    });
  }

  private run(slot: Slot, key: string, cause: Event, outputs: Output[], reaction: Pick<AnyReaction, 'decide'>): void {
    const { decider } = slot;
    if (this.hooks.owns?.(decider.service, partitionOf(key)) === false) return;
    try {
      const before = slot.states.get(key);
      const { state, events } = reaction.decide(before, cause, { key, fabric: this.fabric, cause });
      this.keep(slot, key, before, state);
      events?.forEach((draft, index) => {
        const id = deriveId(`${cause.id} ${decider.name} ${key} ${index}`);
        const event = stamp(draft, id, decider.service, cause);
        outputs.push({ event, decider: decider.name, partition: partitionOf(key) });
      });
    } catch (error) {
      this.hooks.failed(decider, cause, error);
    }
  }

  private keep({ decider, states }: Slot, key: string, before?: DeciderState, state?: DeciderState): void {
    if (state === before) return;
    if (state) states.set(key, state);
    else states.delete(key);
    const wakeAt = state?.wakeAt ?? null;
    if (wakeAt !== (before?.wakeAt ?? null)) this.hooks.wakeChanged?.(decider, key, wakeAt);
  }
}
