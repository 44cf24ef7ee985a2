import { deriveId, runsUnder, stamp, VERIFIERS } from '@linkvet/events';
import type { DecidingService, Event, EventType, Unsent, Verifier } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';
import type { Context, Decider, DeciderState, Reaction, Step } from './decider.ts';
import { partitionOf } from './partitions.ts';

export type AnyDecider = Decider<object>;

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
  private readonly slotsByType = new Map<string, Slot[]>();
  private readonly fabric: FabricView;
  private readonly hooks: EngineHooks;

  constructor(deciders: readonly AnyDecider[], fabric: FabricView, hooks: EngineHooks) {
    this.fabric = fabric;
    this.hooks = hooks;
    for (const decider of deciders) {
      const slot: Slot = { decider, verifier: VERIFIERS.find((name) => name === decider.service), states: new Map() };
      this.slots.set(decider.name, slot);
      for (const type of Object.keys(decider.on))
        this.slotsByType.set(type, [...(this.slotsByType.get(type) ?? []), slot]);
    }
  }

  get eventTypes(): EventType[] {
    return [...(this.slotsByType.keys() as Iterable<EventType>), 'timer.fired'];
  }

  /** The caller has already applied `event` to the fabric. */
  step(event: Event): Output[] {
    const outputs: Output[] = [];
    if (event.type === 'timer.fired') this.wake(event, outputs);
    for (const slot of this.slotsByType.get(event.type) ?? []) {
      if (this.isSwitchedOff(slot)) continue;
      const reaction = slot.decider.on[event.type] as Reaction<object, EventType>;
      for (const key of this.keysOf(slot, reaction, event)) {
        this.run(slot, key, event, outputs, (state, context) => reaction.decide(state, event, context));
      }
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
      if (slot) this.keep(slot, key, state);
    }
  }

  private isSwitchedOff({ verifier }: Slot): boolean {
    return verifier !== undefined && !runsUnder(this.fabric.policy, verifier);
  }

  private keysOf({ decider }: Slot, reaction: Reaction<object, EventType>, event: Event): readonly string[] {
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
    this.keep(slot, key, woken);
    this.run(slot, key, event, outputs, (_state, context) =>
      this.isSwitchedOff(slot) || !slot.decider.wake ? { state: undefined } : slot.decider.wake(woken, context),
    );
  }

  private run(
    slot: Slot,
    key: string,
    cause: Event,
    outputs: Output[],
    decide: (state: DeciderState | undefined, context: Context) => Step<object>,
  ): void {
    const { decider } = slot;
    const partition = partitionOf(key);
    if (this.hooks.owns?.(decider.service, partition) === false) return;
    try {
      const { state, events = [] } = decide(slot.states.get(key), { key, fabric: this.fabric, cause });
      this.keep(slot, key, state);
      events.forEach((draft, index) => {
        const id = deriveId(`${cause.id} ${decider.name} ${key} ${index}`);
        outputs.push({ event: stamp(draft, id, decider.service, cause), decider: decider.name, partition });
      });
    } catch (error) {
      this.hooks.failed(decider, cause, error);
    }
  }

  private keep({ decider, states }: Slot, key: string, state: DeciderState | undefined): void {
    const before = states.get(key)?.wakeAt ?? null;
    if (state) states.set(key, state);
    else states.delete(key);
    const wakeAt = state?.wakeAt ?? null;
    if (wakeAt !== before) this.hooks.wakeChanged?.(decider, key, wakeAt);
  }
}
