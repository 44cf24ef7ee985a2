import { linePages } from './line-pages.ts';

/** A piece of this many records takes a few milliseconds. */
const ITEMS_PER_PIECE = 250;
/** Each piece of a long list has an indented line to itself, which lets a reader take it alone. */
const INDENT = '\t';
const LIST_NAME = /"(\w+)":\[$/;

/** Gives what to keep of some items of a long list. `list` is the name of the field that holds it. */
export type ListFilter = (list: string, items: unknown[]) => unknown[];

function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/**
 * The value as JSON, a piece at a time, so that other work can go on between the pieces of long lists.
 * The value must not change meanwhile.
 */
export function* jsonPieces(value: unknown): Generator<string, undefined> {
  if (Array.isArray(value) && value.length > ITEMS_PER_PIECE) {
    for (let start = 0; start < value.length; start += ITEMS_PER_PIECE) {
      const items = JSON.stringify(value.slice(start, start + ITEMS_PER_PIECE)).slice(1, -1);
      yield `${start === 0 ? '[' : ','}\n${INDENT}${items}`;
    }
    yield '\n]';
  } else if (holdsLongList(value)) {
    const fields = Object.entries(value).filter(([, field]) => field !== undefined);
    for (const [index, [name, field]] of fields.entries()) {
      yield `${index === 0 ? '{' : ','}${JSON.stringify(name)}:`;
      yield* jsonPieces(field);
    }
    yield '}';
  } else {
    yield JSON.stringify(value);
  }
}

function holdsLongList(value: unknown): value is Record<string, unknown> {
  const isLong = (field: unknown): boolean =>
    Array.isArray(field) ? field.length > ITEMS_PER_PIECE : holdsLongList(field);
  return isPlainObject(value) && Object.values(value).some(isLong);
}

/** Reads what `jsonPieces` or `JSON.stringify` wrote. Of a long list it never holds the text, or what `keep` drops. */
export async function parseJsonPieces(
  text: AsyncIterable<string> | Iterable<string>,
  keep: ListFilter = (_list, items) => items,
): Promise<unknown> {
  /** By the random text that stands in for each in `rest`. */
  const lists = new Map<unknown, unknown[]>();
  let rest = '';
  let name = '';
  let list: unknown[] | undefined;
  function take(line: string): void {
    if (!line.startsWith(INDENT)) {
      rest += line;
      [name, list] = [line.endsWith('[') ? (LIST_NAME.exec(line)?.[1] ?? '') : '', undefined];
      return;
    }
    if (!list) {
      const standIn = crypto.randomUUID();
      lists.set(standIn, (list = []));
      rest += JSON.stringify(standIn);
    }
    list.push(...keep(name, JSON.parse(`[${line.endsWith(',') ? line.slice(0, -1) : line}]`) as unknown[]));
  }
  for await (const lines of linePages(text)) lines.forEach(take);
  if (lists.size === 0) return JSON.parse(rest);
  return JSON.parse(rest, (_name, value: unknown) => (Array.isArray(value) && lists.get(value[0])) || value);
}
