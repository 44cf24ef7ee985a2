/** A piece of this many records takes a few milliseconds. */
const ITEMS_PER_PIECE = 250;

function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/**
 * The text of `JSON.stringify`, a piece at a time, so that other work can go on between the pieces of long lists.
 * The value must not change meanwhile.
 */
export function* jsonPieces(value: unknown): Generator<string, undefined> {
  if (Array.isArray(value) && value.length > ITEMS_PER_PIECE) {
    for (let start = 0; start < value.length; start += ITEMS_PER_PIECE)
      yield (start === 0 ? '[' : ',') + JSON.stringify(value.slice(start, start + ITEMS_PER_PIECE)).slice(1, -1);
    yield ']';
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
