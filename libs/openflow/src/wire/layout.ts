import type { Reader } from './reader.ts';
import type { Writer } from './writer.ts';

/** How one value lies on the wire. Each structure is declared once, so its two directions cannot drift apart. */
export interface Layout<T> {
  read(reader: Reader): T;
  write(writer: Writer, value: T): void;
}

export type Fields<T> = { [Name in keyof T]-?: Layout<T[Name]> };

/** Every member of a union on `type`, with its code on the wire and the layout of what follows the code. */
export type Variants<T extends { type: string }> = {
  [Member in T as Member['type']]: readonly [code: number, body: Layout<Omit<Member, 'type'>>];
};

export function paddingTo8(lengthBytes: number): number {
  return -lengthBytes & 7;
}

/** Fields lie on the wire in the order in which they are listed. */
export function struct<T>(fields: Fields<T>): Layout<T> {
  const names = Object.keys(fields) as (keyof T)[];
  return {
    read(reader) {
      const value = {} as T;
      for (const name of names) value[name] = fields[name].read(reader);
      return value;
    },
    write(writer, value) {
      for (const name of names) fields[name].write(writer, value[name]);
    },
  };
}

export function padded<T>(layout: Layout<T>, paddingBytes: number): Layout<T> {
  return {
    read(reader) {
      const value = layout.read(reader);
      reader.skip(paddingBytes);
      return value;
    },
    write(writer, value) {
      layout.write(writer, value);
      writer.pad(paddingBytes);
    },
  };
}

export function afterPadding<T>(paddingBytes: number, layout: Layout<T>): Layout<T> {
  return {
    read(reader) {
      reader.skip(paddingBytes);
      return layout.read(reader);
    },
    write: (writer, value) => layout.write(writer.pad(paddingBytes), value),
  };
}

/** Items up to the end of the enclosing structure, or exactly `count` of them. */
export function listOf<T>(item: Layout<T>, count?: number): Layout<T[]> {
  return {
    read(reader) {
      const items: T[] = [];
      while (count === undefined ? reader.remainingBytes > 0 : items.length < count) items.push(item.read(reader));
      return items;
    },
    write(writer, items) {
      if (count !== undefined && items.length !== count) {
        throw new RangeError(`Expected ${count} items, not ${items.length}`);
      }
      for (const value of items) item.write(writer, value);
    },
  };
}

/** A structure that starts with its own 16-bit length. */
export function sized<T>(subject: string, layout: Layout<T>): Layout<T> {
  return {
    read: (reader) => layout.read(reader.enter(subject, reader.uint(2), 2)),
    write(writer, value) {
      const start = writer.lengthBytes;
      layout.write(writer.pad(2), value);
      writer.setLength(start, start);
    },
  };
}
