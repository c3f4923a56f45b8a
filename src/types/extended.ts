import { Codec, type Measure } from '../struct/codec.js';
import type { Link } from '../struct/link.js';
import type { Extent } from './extent.js';

/** A type whose content is a run of whole bytes with an extent. */
export abstract class ExtendedCodec extends Codec {
  constructor(readonly extent: Extent) {
    super();
  }

  measure(): Measure {
    return this.extent.measure();
  }

  override parts(): readonly Codec[] {
    return this.extent.parts();
  }

  override links(): readonly Link[] {
    return this.extent.links();
  }

  override needsExtent(): boolean {
    return this.extent.missing;
  }
}
