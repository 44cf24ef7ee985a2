/**
 * What one switch has yet to answer. A lasting `Map` would not do: V8 chains each of its outgrown tables to the next,
 * and so keeps all that has passed through until a full collection. This one has a map only while it has entries.
 */
export class InFlight<Key, Value> {
  private entries: Map<Key, Value> | undefined;

  get isEmpty(): boolean {
    return this.entries === undefined;
  }

  get(key: Key): Value | undefined {
    return this.entries?.get(key);
  }

  all(): Value[] {
    return [...(this.entries?.values() ?? [])];
  }

  set(key: Key, value: Value): void {
    (this.entries ??= new Map<Key, Value>()).set(key, value);
  }

  /** Gives whether it was there. */
  delete(key: Key): boolean {
    const wasThere = this.entries?.delete(key) ?? false;
    if (this.entries?.size === 0) this.entries = undefined;
    return wasThere;
  }
}
