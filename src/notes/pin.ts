/** A value that overrides a derived field; see `pin`. */
export class Pin<Value> {
  // Private, so that a plain `{ value }` does not pass for a pin.
  readonly #value: Value;

  constructor(value: Value) {
    this.#value = value;
  }

  get value(): Value {
    return this.#value;
  }
}

/**
 * Forges a derived field (a length, count, pointer, checksum, `const` or `value`): it is written as given.
 * @example Message.create({ name: 'hi', nameLength: pin(99) })
 */
export function pin<Value>(value: Value): Pin<Value> {
  return new Pin(value);
}
