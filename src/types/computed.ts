// @computed() get area() { return this.width * this.height; }
import { BytesCodec } from './bytes.js';
import { Extent } from './extent.js';
import { decoratorFor, TypeDefinition } from './field-type.js';
import type { FieldOptions } from './options.js';

/** A decorator for a getter, in either dialect. */
export interface GetterDecorator {
  (getter: () => unknown, context: ClassGetterDecoratorContext): void;
  (target: object, key: string, descriptor: PropertyDescriptor): void;
}

/**
 * Shows a getter in `inspect`, `toObject` and JSON. It takes no bytes, and `create` ignores a value for it.
 * @example \@computed() get headerLength() { return this.ihl * 4; }
 */
export function computed(options: Pick<FieldOptions, 'hidden' | 'doc' | 'tag'> = {}): GetterDecorator {
  return decoratorFor(
    new TypeDefinition('computed', options, [], () => new BytesCodec(new Extent({ length: 0 }))),
    true,
  );
}
