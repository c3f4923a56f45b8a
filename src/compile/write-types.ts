// One template a type. Each emits the statements that check and write the value in a variable.
import { findBytes, isBytes, startsWith } from '../io/bytes.js';
import { allParts, type Codec } from '../struct/codec.js';
import type { Layout } from '../struct/layout.js';
import { isRecord } from '../struct/metadata.js';
import { isPinned } from '../struct/notes.js';
import { withVariants } from '../struct/reachable.js';
import { copyValue, isList } from '../struct/values.js';
import { ArrayCodec } from '../types/array-codec.js';
import { BitsCodec } from '../types/bits.js';
import { FlagCodec } from '../types/booleans.js';
import { BytesCodec } from '../types/bytes.js';
import { ChoiceCodec } from '../types/choice.js';
import { CustomCodec } from '../types/custom.js';
import type { Extent, Prefix } from '../types/extent.js';
import { FixedCodec } from '../types/fixed.js';
import { FloatCodec } from '../types/floats.js';
import { IntegerCodec } from '../types/integers.js';
import { Limited } from '../types/limited.js';
import { MapCodec } from '../types/map.js';
import { Checked, Defaulted, Labelled, Normalized, Ordered } from '../types/modifiers.js';
import { Moved } from '../types/moved.js';
import { Pointed } from '../types/pointed.js';
import { RecordCodec } from '../types/record.js';
import { StringCodec } from '../types/strings.js';
import { UserValueCodec } from '../types/user-values.js';
import { VarintCodec } from '../types/varints.js';
import { isApplicable } from './applicable.js';
import { type Code, js } from './code.js';
import { hasOddBytes, hasSlack, setAscii, setBytes, setVarint } from './runtime.js';
import { caseArms, convert, differs, gapSize, rigidSize, skippedBits } from './shared.js';
import { Templates } from './templates.js';
import type { WriteBody } from './write-body.js';
import { checkInteger, writeBits, writeFixed, writeFloat, writeInteger } from './write-numbers.js';

export function writeValue(codec: Codec, body: WriteBody, value: Code): void {
  const template = isApplicable(codec, body) ? templates.find(codec) : undefined;
  if (template) {
    template(codec, body, value);
    return;
  }
  body.delegate(codec, js`${body.ref(codec)}.write(c, ${value}); b = c.bytes;`);
  // Templates add their bits to a byte whose rest they take to be clear.
  const used = body.phase * 8;
  if (used > 0) body.emit(js`b[p] &= ${body.layout.lsb ? 2 ** used - 1 : 256 - 2 ** (8 - used)};`);
}

function writePrefix({ codec }: Prefix, body: WriteBody, amount: Code): void {
  const plain = typeof codec.range()?.[0] === 'number';
  writeValue(codec, body, plain ? amount : body.hold(js`${body.ref(codec)}.normalize(${amount})`));
}

/** Does what an extent needs after `size` bytes of content. */
function endExtent({ length, toEnd, terminator, unit, most }: Extent, body: WriteBody, size: Code): void {
  if (length) body.putAmount(length, size);
  if (toEnd) body.markGreedy();
  if (!terminator) return;
  body.takeSome(js`${terminator.length}`);
  body.emit(js`b.set(${body.ref(terminator)}, p);`);
  body.giveUpIf(
    js`${body.ref(findBytes)}(b, ${body.ref(terminator)}, p - ${size}, p + ${terminator.length}, ${unit}) !== p`,
  );
  if (most !== Infinity) body.giveUpIf(js`${size} + ${terminator.length} > ${most}`);
  body.emit(js`p += ${terminator.length};`);
}

function writeRun(extent: Extent, body: WriteBody, content: Code): void {
  const size = body.hold(js`${content}.length`);
  if (extent.prefix) writePrefix(extent.prefix, body, size);
  body.takeSome(size);
  body.emit(js`${body.ref(setBytes)}(b, p, ${content}); p += ${size};`);
  endExtent(extent, body, size);
}

function writeString(codec: StringCodec, body: WriteBody, value: Code): void {
  const { extent, encoding, filling } = codec;
  body.giveUpIf(js`typeof ${value} !== 'string'`);
  body.giveUpIfOdd(codec);
  const size = filling && extent.length && !extent.length.link ? body.amount(extent.length) : js`undefined`;
  if (filling && extent.length?.callback) body.emit(js`c.countFilling(${size} - ${value}.length);`);
  const encoded = js`${body.ref(codec)}.encode(${value}, ${size})`;
  const { prefix } = extent;
  const direct =
    !filling && encoding.canonical && encoding.unit === 1 && (!prefix || prefix.size !== undefined);
  if (!direct) {
    writeRun(extent, body, body.hold(encoded));
    return;
  }
  // Short ASCII text goes straight into the output; only other text is encoded first.
  const begun = prefix && body.hold(body.position);
  if (prefix) body.take(prefix.size as number);
  const length = body.hold(js`${value}.length`);
  body.takeSome(length);
  body.emit(js`if (${length} > 64 || !${body.ref(setAscii)}(b, p, ${value})) {`);
  const bytes = body.hold(encoded);
  body.emit(js`${length} = ${bytes}.length;`);
  body.takeSome(length);
  body.emit(js`b.set(${bytes}, p); } p += ${length};`);
  if (begun) body.patch(begun, () => writePrefix(prefix, body, length));
  endExtent(extent, body, length);
}

function strideOf(element: Codec): number | undefined {
  const isRigid = (part: Codec): boolean =>
    part.isRecord ? rigidSize(part.nested() as Layout) !== undefined : !(part instanceof CustomCodec);
  return allParts(element).every(isRigid) ? element.measure().fixed : undefined;
}

function writeArray(codec: ArrayCodec, body: WriteBody, items: Code): void {
  const { element, typed, ending } = codec;
  const { until, lastItem, lastBytes } = ending;
  body.giveUpIf(js`!${typed ? body.ref(isList) : js`Array.isArray`}(${items})`);
  const count = body.hold(js`${items}.length`);
  if (ending.prefix) writePrefix(ending.prefix, body, count);
  if (ending.count) body.putAmount(ending.count, count);
  if (until) body.giveUpIf(js`${count} === 0`);
  const list = body.unit.hasCursor ? body.hold(js`c.openList(${body.ref(codec)}, ${items})`) : undefined;
  const starts = lastBytes && body.hold(js`[]`);
  const index = body.unit.name('v');
  const writeItem = (at: Code, item: Code): void => {
    body.indexes.push(at);
    writeValue(element, body, item);
    body.indexes.pop();
  };
  const { roomy } = body;
  const stride = body.unit.hasCursor ? undefined : strideOf(element);
  if (stride !== undefined) body.takeSome(js`${count} * ${stride}`);
  body.roomy ||= stride !== undefined;
  body.loop(js`for (let ${index} = 0; ${index} < ${count}; ${index}++)`, () => {
    const item = body.hold(js`${items}[${index}]`);
    const start = body.hold(js`p`);
    if (list) body.emit(js`${list}.key = ${list}.seen = ${index};`);
    if (starts) body.emit(js`${starts}.push(p);`);
    writeItem(index, item);
    if (list) body.emit(js`${list}.seen++;`);
    if (codec.toEnd && element.measure().min === 0) body.giveUpIf(js`${body.position} === ${start}`);
    if (lastItem !== undefined) body.giveUpIf(js`!(${differs(body, item, lastItem)})`);
    if (until) body.giveUpIf(js`Boolean(${body.call(until, [item])}) !== (${index} === ${count} - 1)`);
  });
  body.roomy = roomy;
  if (list) body.emit(js`${list}.key = ${count};`);
  if (lastItem !== undefined) writeItem(count, body.hold(body.ref(lastItem)));
  if (lastBytes && starts) {
    body.takeSome(js`${lastBytes.length}`);
    body.emit(js`b.set(${body.ref(lastBytes)}, p); p += ${lastBytes.length}; c.called = true;`);
    body.emit(js`for (const at of ${starts})`);
    body.giveUpIf(js`${body.ref(startsWith)}(b, at, ${body.ref(lastBytes)})`);
  }
  if (list) body.emit(js`c.closeList(${list});`);
  if (codec.toEnd) body.markGreedy();
}

function writeNested(codec: RecordCodec, body: WriteBody, value: Code): void {
  const size = body.unit.hasCursor ? undefined : rigidSize(codec.nested());
  body.align();
  if (size !== undefined) body.takeSome(js`${size}`);
  const type = body.hold(js`${value}.constructor`);
  for (const layout of withVariants(codec.nested())) {
    const write = body.inOrder(layout, (little) => body.writerFor(layout, little));
    // A variant of a fixed size counts on its caller for the room, even where its base class does not.
    const own = size === undefined && !body.unit.hasCursor ? rigidSize(layout) : undefined;
    const bytes = own === undefined ? js`b` : js`c.grow(p + ${own})`;
    body.emit(js`if (${type} === ${body.ref(layout.type)}) p = ${write}(c, ${value}, p, ${bytes}); else`);
  }
  body.emit(js`${body.unit.giveUp} ${size === undefined ? js`b = c.bytes;` : js``}`);
}

function writeLimited(codec: Limited, body: WriteBody, value: Code): void {
  const { extent, inner } = codec;
  const { prefix } = extent;
  body.giveUpIf(js`${body.ref(codec)}.everKept && ${body.ref(hasSlack)}(r, ${value})`);
  const begun = prefix && body.hold(prefix.size === undefined ? js`c.nextGuess()` : body.position);
  if (prefix?.size !== undefined) body.take(prefix.size);
  else if (prefix && begun) writePrefix(prefix, body, body.hold(js`c.guessed(${begun})`));
  const leave = body.limit();
  writeValue(inner, body, value);
  const size = leave(extent.length?.fixed);
  if (begun && prefix.size === undefined) body.emit(js`c.answer(${begun}, ${size});`);
  else if (begun) body.patch(begun, () => writePrefix(prefix, body, size));
  // A checksum inside may still turn into the terminator.
  if (extent.terminator) body.unit.calls = true;
  endExtent(extent, body, size);
}

function writeTarget(codec: Pointed, body: WriteBody, value: Code): void {
  body.align();
  body.emit(js`c.pos = p; ${body.ref(codec)}.place(c, () => { let p = c.pos, b = c.bytes;`);
  writeValue(codec.inner, body, value);
  body.align();
  body.emit(js`c.pos = p; }); b = c.bytes;`);
}

function writeBytes(codec: BytesCodec, body: WriteBody, value: Code): void {
  const asBytes = (): void => writeRun(codec.extent, body, value);
  if (!body.mayEmbed) {
    body.giveUpIf(js`!${body.ref(isBytes)}(${value})`);
    asBytes();
    return;
  }
  const asRecord = (): void => {
    body.giveUpIf(js`!${body.ref(isRecord)}(${value})`);
    body.inFrame(js`${body.ref(codec)}.embed(c, ${value}, ${body.ref(body.writeInside)});`);
  };
  body.branches([
    [js`if (${body.ref(isBytes)}(${value}))`, asBytes],
    [js`else`, asRecord],
  ]);
}

function writeCustom(codec: CustomCodec, body: WriteBody, value: Code): void {
  body.unit.isDirect = true;
  body.align();
  if (!codec.contract.keeps) body.giveUpIfOdd(codec);
  const output = body.hold(js`c.direct`);
  body.emit(js`${output}.begin(${body.ref(codec)}, p, ${body.little()});
    if (${body.ref(codec)}.everKept && ${body.ref(hasOddBytes)}(r)) ${output}.recall(r, ${body.keptKey(codec)});
    ${body.ref(codec.contract)}.write(${output}, ${value});
    p = ${output}.finish(p); b = c.bytes;`);
}

const templates = new Templates<[WriteBody, Code], void>()
  .on(FixedCodec, writeFixed)
  .on(IntegerCodec, writeInteger)
  .on(FloatCodec, writeFloat)
  .on(FlagCodec, (_, body, value) => {
    body.giveUpIf(js`typeof ${value} !== 'boolean'`);
    writeBits(1, body, js`(${value} ? 1 : 0)`);
  })
  .on(BitsCodec, ({ width, limits }, body, value) => {
    checkInteger(body, value, limits);
    writeBits(width, body, value);
  })
  .on(VarintCodec, (codec, body, value) => {
    checkInteger(body, value, codec.limits);
    body.giveUpIfOdd(codec);
    body.takeSome(js`8`);
    body.emit(js`p = ${body.ref(setVarint)}(b, p, ${codec.signed}, ${value});`);
  })
  .on(BytesCodec, writeBytes)
  .on(Pointed, writeTarget)
  .on(StringCodec, writeString)
  .on(ArrayCodec, writeArray)
  .on(CustomCodec, writeCustom)
  .on(RecordCodec, writeNested)
  .on(Limited, writeLimited)
  // The stored selector is taken to be right. If the value is of another case, that case's template gives up.
  .on(ChoiceCodec, (codec, body, value) => {
    const selected = codec.link ? body.linked(codec.link) : body.call(codec.callback as () => unknown);
    const arms = caseArms(codec, body, selected, (chosen) => {
      if (allParts(chosen).some((part) => part instanceof UserValueCodec || part instanceof BytesCodec))
        body.giveUpIf(js`!${body.ref(chosen)}.holds(${value})`);
      writeValue(chosen, body, value);
    });
    body.branches(arms);
  })
  .on(MapCodec, (codec, body, value) => {
    body.giveUpIfOdd(codec);
    const encoded = convert(body, codec.encoder, js`${body.ref(copyValue)}(${value})`, body.position);
    writeValue(codec.inner, body, body.hold(js`${body.ref(codec.inner)}.normalize(${encoded})`));
  })
  .on(Moved, (codec, body, value) => {
    const bits = skippedBits(codec);
    body.giveUpIfOdd(codec);
    if (bits === undefined) {
      const size = gapSize(codec, body, (amount) => body.amount(amount));
      if (codec.varies) body.emit(js`c.countFilling(${size});`);
      body.putZeros(size);
    } else writeBits(bits, body, js`0`);
    writeValue(codec.inner, body, value);
  })
  .on(Checked, ({ inner, constant, validator }, body, value) => {
    writeValue(inner, body, value);
    const unpinned = js`!${body.ref(isPinned)}(r, ${body.field.name})`;
    if (constant !== undefined) body.giveUpIf(js`${differs(body, value, constant)} && ${unpinned}`);
    if (validator) body.giveUpIf(js`!${body.call(validator, [value, body.record()])} && ${unpinned}`);
  })
  .on(Ordered, ({ inner, little }, body, value) =>
    body.withOrder(little, () => writeValue(inner, body, value)),
  )
  .on(Labelled, ({ inner }, body, value) => writeValue(inner, body, value))
  .on(Normalized, ({ inner }, body, value) => writeValue(inner, body, value))
  .on(Defaulted, ({ inner }, body, value) => writeValue(inner, body, value));
