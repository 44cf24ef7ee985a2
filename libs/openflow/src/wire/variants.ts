import type { Layout, Variants } from './layout.ts';
import type { Reader } from './reader.ts';
import type { Writer } from './writer.ts';

type Table = Record<string, readonly [code: number, body: Layout<object>]>;

/** Looks the members of a union up by code or by name. */
export class VariantTable<T extends { type: string }> {
  private readonly table: Table;
  private readonly types: Map<number, T['type']>;

  constructor(variants: Variants<T>) {
    this.table = variants as Table;
    this.types = new Map(Object.entries(this.table).map(([type, [code]]) => [code, type]));
  }

  has(value: { type: string }): value is T {
    return Object.hasOwn(this.table, value.type);
  }

  typeOf(code: number): T['type'] | undefined {
    return this.types.get(code);
  }

  codeOf(type: T['type']): number {
    return this.variant(type)[0];
  }

  read(type: T['type'], reader: Reader): T {
    return { type, ...this.variant(type)[1].read(reader) } as T;
  }

  write(writer: Writer, value: T): void {
    this.variant(value.type)[1].write(writer, value);
  }

  private variant(type: string): Table[string] {
    const variant = this.table[type];
    if (!variant) throw new RangeError(`Unknown type ${JSON.stringify(type)}`);
    return variant;
  }
}
