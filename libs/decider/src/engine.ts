import { audienceOf, deriveId, partitionOf, runsUnder, stamp, VERIFIERS } from '@linkvet/events';
import type { Audience, DecidingService, Event, EventType, Unsent, Verifier } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';
import { RULES_VERSION, type Decider, type DeciderState, type KeyedDecider, type Reaction } from './decider.ts';

export type AnyDecider = Decider<object> | KeyedDecider<object>;

type AnyReaction = Reaction<object, EventType>;

export interface Output {
  readonly event: Unsent;
  readonly decider: string;
  readonly partition: number;
  /** Missing under rules before 5, whose outputs all kept one order. */
  readonly audience?: Audience;
}

export interface SavedState {
  readonly decider: string;
  readonly key: string;
  readonly state: DeciderState;
  /** Of a keyed decider: the time of the key. */
  readonly at?: number;
}

export interface EngineHooks {
  /** Whether this engine decides for a partition. All, if left out. */
  owns?(service: DecidingService, partition: number): boolean;
  wakeChanged?(decider: AnyDecider, key: string, wakeAt: number | null): void;
  /** A decider threw. Its state stays as it was, and the other keys go on. */
  failed(decider: AnyDecider, event: Event, error: unknown): void;
}

interface Kept {
  readonly state: DeciderState;
  /** Of a keyed decider: the time of the key. */
  at: number | undefined;
}

interface Slot {
  readonly decider: AnyDecider;
  readonly verifier: Verifier | undefined;
  readonly kept: Map<string, Kept>;
}

/** A replica is sent only some messages, so time is that of the message itself, and never falls for one key. */
function inTimeOfKey(event: Event, earlier = 0): Event {
  const at = Math.max(event.ownAt ?? event.at, earlier);
  return at === event.at ? event : { ...event, at };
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
      const verifier = VERIFIERS.find((name) => name === decider.service);
      const slot: Slot = { decider, verifier, kept: new Map() };
      this.slots.set(decider.name, slot);
      for (const [type, reaction] of Object.entries(decider.on) as [string, AnyReaction][])
        this.slotsByType.set(type, [...(this.slotsByType.get(type) ?? []), { slot, reaction }]);
    }
  }

  get eventTypes(): EventType[] {
    return [...(this.slotsByType.keys() as Iterable<EventType>), 'timer.fired'];
  }

  /** The caller has already applied `event` to the fabric. Where these rules take over, all start from that alone. */
  step(event: Event): Output[] {
    const outputs: Output[] = [];
    const { rules } = this.fabric;
    if (rules && rules.version !== RULES_VERSION) return outputs;
    if (rules?.upgradedBy === event.id) this.dropStates();
    if (event.type === 'timer.fired') this.wake(event, outputs);
    const audience = audienceOf(event);
    for (const { slot, reaction } of this.slotsByType.get(event.type) ?? []) {
      if (this.isSwitchedOff(slot)) continue;
      for (const key of this.keysOf(slot, reaction, event)) {
        const partition = partitionOf(key);
        // A replica would otherwise decide without an event that replay takes.
        if (slot.decider.isKeyed && audience !== 'everyone' && audience !== partition)
          this.hooks.failed(slot.decider, event, new Error(`${event.type} is not sent to the partition of ${key}`));
        else if (this.owns(slot, partition)) this.run(slot, key, partition, event, outputs, reaction);
      }
    }
    return outputs;
  }

  save(service: DecidingService): SavedState[] {
    return [...this.slots.values()]
      .filter(({ decider }) => decider.service === service)
      .flatMap(({ decider, kept }) =>
        [...kept].map(([key, { state, at }]) => ({ decider: decider.name, key, state, at })),
      );
  }

  restore(saved: readonly SavedState[]): void {
    for (const { decider, key, state, at } of saved) {
      const slot = this.slots.get(decider);
      if (slot) this.keep(slot, key, slot.kept.get(key)?.state, state, at);
    }
  }

  private dropStates(): void {
    for (const slot of this.slots.values()) {
      for (const [key, { state }] of slot.kept) if (this.owns(slot, partitionOf(key))) this.keep(slot, key, state);
    }
  }

  private owns({ decider }: Slot, partition: number): boolean {
    return this.hooks.owns?.(decider.service, partition) ?? true;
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
    const { state, at = 0 } = slot.kept.get(key) ?? {};
    const partition = partitionOf(key);
    if (state?.wakeAt !== dueAt || !this.owns(slot, partition)) return;
    const woken = { ...state, wakeAt: null };
    this.keep(slot, key, state, woken, Math.max(at, dueAt));
    this.run(slot, key, partition, event, outputs, {
      decide: (_state, _event, context) =>
        this.isSwitchedOff(slot) || !slot.decider.wake ? { state: undefined } : slot.decider.wake(woken, context),
    });
  }

  private run(
    slot: Slot,
    key: string,
    partition: number,
    event: Event,
    outputs: Output[],
    reaction: Pick<AnyReaction, 'decide'>,
  ): void {
    const { decider } = slot;
    const { fabric } = this;
    const kept = slot.kept.get(key);
    const before = kept?.state;
    const cause = decider.isKeyed ? inTimeOfKey(event, kept?.at) : event;
    try {
      const context = { key, cause, policy: fabric.policy, epochs: fabric.epochs, fabric };
      const { state, events } = reaction.decide(before, cause, context);
      // The time of a key moves on even where its state does not.
      if (state !== before) this.keep(slot, key, before, state, cause.at);
      else if (kept && decider.isKeyed) kept.at = cause.at;
      events?.forEach((draft, index) => {
        const id = deriveId(`${cause.id} ${decider.name} ${key} ${index}`);
        outputs.push({
          event: stamp(draft, id, decider.service, cause),
          decider: decider.name,
          partition,
          audience: audienceOf(draft),
        });
      });
    } catch (error) {
      this.hooks.failed(decider, cause, error);
    }
  }

  private keep({ decider, kept }: Slot, key: string, before?: DeciderState, state?: DeciderState, at = 0): void {
    if (state) kept.set(key, { state, at: decider.isKeyed ? at : undefined });
    else kept.delete(key);
    const wakeAt = state?.wakeAt ?? null;
    if (wakeAt !== (before?.wakeAt ?? null)) this.hooks.wakeChanged?.(decider, key, wakeAt);
  }
}
