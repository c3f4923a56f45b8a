// @struct(Header, { length: 'size' }) header!: Header;
import { type Codec, type Measure, Wrapper } from '../struct/codec.js';
import type { Link } from '../struct/link.js';
import { isRecord } from '../struct/metadata.js';
import { keep, kept, type Values } from '../struct/notes.js';
import { isList, same } from '../struct/values.js';
import type { Reader } from '../walk/reader.js';
import { closeRegion, enterRegion, leaveRegion, OpenRegion } from '../walk/regions.js';
import type { Slack } from '../walk/slack.js';
import type { Writer } from '../walk/writer.js';
import { EXTENT_OPTIONS, Extent } from './extent.js';
import { codecOf, fieldType } from './field-type.js';
import type { Declared, ExtentOptions, FieldOptions, Given, InnerType, UnknownRecord } from './options.js';

/** A record keeps its own slack, so that it goes along when the record moves in an array. */
export const SLACK = 'slack';

/** Any type inside an extent: nothing in it may read past the end, and what it leaves unread is kept. */
export class Limited extends Wrapper {
  constructor(
    inner: Codec,
    readonly extent: Extent,
  ) {
    super(inner);
  }

  override read(reader: Reader): unknown {
    const { extent } = this;
    const region = enterRegion(reader, extent.open(reader), this.name === 'choice' ? 'the field' : this.name);
    const value = this.inner.read(reader);
    const slack = leaveRegion(reader, region, extent.length?.fixed !== undefined);
    if (slack) {
      this.everKept = true;
      if (isRecord(value)) keep(value, SLACK, slack);
      else reader.keep(this, { value, slack });
    }
    extent.close(reader);
    return value;
  }

  override write(writer: Writer, value: unknown): void {
    const { extent } = this;
    const { length } = extent;
    const begun = extent.begin(writer);
    const region = new OpenRegion(writer);
    this.inner.write(writer, value);
    const size = closeRegion(writer, region, {
      slack: this.slackOf(writer, value),
      size: length?.fixed,
      step: length?.unit ?? 1,
    });
    extent.finish(writer, begun, size);
  }

  private slackOf(writer: Writer, value: unknown): Slack | undefined {
    if (!this.everKept) return undefined;
    if (isRecord(value)) return kept(value, SLACK);
    const odd = writer.kept<{ value: unknown; slack: Slack }>(this);
    // A list that is changed in place keeps it, and so does one that is replaced.
    return odd && (isList(value) || odd.slack.places.length > 0 || same(odd.value, value))
      ? odd.slack
      : undefined;
  }

  override measure(): Measure {
    const inner = this.inner.measure();
    const { length, terminator, toEnd } = this.extent;
    const measure = this.extent.measure(inner.min);
    const inBits = toEnd || (length && length.fixed === undefined && length.step < 1 && inner.phase !== 0);
    return {
      ...measure,
      phase: inBits ? undefined : measure.phase,
      aligned: length || toEnd ? inner.aligned : measure.aligned || !!terminator,
    };
  }

  override parts(): readonly Codec[] {
    return [this.inner, ...this.extent.parts()];
  }

  override links(): readonly Link[] {
    return this.extent.links();
  }

  override lacksExtent(): string | undefined {
    return undefined;
  }
}

/** The codec inside the extent that the options give, if they give one. */
export function limited(codec: Codec, options: Values): Codec {
  const extent = new Extent(options);
  return extent.missing ? codec : new Limited(codec, extent);
}

/**
 * A nested record. With an extent it is a limit: nothing inside may read past it.
 * @example \@struct(Header, { length: 'size' }) header!: Header;
 */
export function struct<
  Value,
  Host = UnknownRecord,
  Inner extends string = never,
  Name extends string = never,
  Option extends keyof (FieldOptions & ExtentOptions) = never,
>(
  type: InnerType<Value, Inner, Host>,
  options?: FieldOptions<NoInfer<Value>, Host, Name, never> & ExtentOptions<Host, Name> & Given<Option>,
): Declared<Value, Name | Inner, Host, Option> {
  return fieldType('struct', options, EXTENT_OPTIONS, (given) => limited(codecOf(type), given));
}
