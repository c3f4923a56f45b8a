// One template a type. Each emits the statements that read a value, and gives the variable that holds it.
import { copyOf, findBytes, startsWith, viewOf } from '../io/bytes.js';
import type { Codec } from '../struct/codec.js';
import { copyValue, same } from '../struct/values.js';
import { ArrayCodec } from '../types/array-codec.js';
import { findBase } from '../types/base.js';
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
import { VarintCodec } from '../types/varints.js';
import { isApplicable } from './applicable.js';
import { asIndex, type Code, js } from './code.js';
import type { ReadBody } from './read-body.js';
import { readBits, readFixed, readFloat, readInteger, signExtend } from './read-numbers.js';
import { getVarint, varintSize } from './runtime.js';
import { caseArms, convert, differs, gapSize, skippedBits } from './shared.js';
import { Templates } from './templates.js';

export function readValue(codec: Codec, body: ReadBody): Code {
  const template = isApplicable(codec, body) ? templates.find(codec) : undefined;
  if (template) return template(codec, body);
  const value = body.hold(js`undefined`);
  body.delegate(codec, js`${value} = ${body.ref(codec)}.read(c);`);
  return value;
}

function readPrefix({ codec }: Prefix, body: ReadBody): Code {
  const value = readValue(codec, body);
  if (codec.range()?.[0] === 0) return value;
  const amount = body.hold(js`Number(${value})`);
  body.giveUpIf(js`!(${amount} >= 0) || !Number.isInteger(${amount})`);
  return amount;
}

/** Moves `p` to the content, and gives its size. */
function openExtent(extent: Extent, body: ReadBody): Code {
  const { length, prefix, terminator, unit, most } = extent;
  const size = length ? body.amount(length) : prefix && readPrefix(prefix, body);
  body.align();
  if (size) return size;
  if (!terminator) {
    body.unit.readsToEnd ||= !body.limited;
    return body.hold(js`e - p`);
  }
  const end = most === Infinity ? js`e` : js`Math.min(e, p + ${most})`;
  const found = body.hold(js`${body.ref(findBytes)}(b, ${body.ref(terminator)}, p, ${end}, ${unit}) - p`);
  body.giveUpIf(js`${found} < 0`);
  return found;
}

/** Reads content that is a run of bytes: `decode` gets the position after them. */
function readRun(extent: Extent, body: ReadBody, decode: (end: Code) => Code): Code {
  const size = openExtent(extent, body);
  body.takeSome(size);
  const value = decode(js`p + ${size}`);
  body.emit(js`p += ${size} + ${extent.terminator?.length ?? 0};`);
  return value;
}

function readString(codec: StringCodec, body: ReadBody): Code {
  const { extent, encoding, replace, filling } = codec;
  return readRun(extent, body, (end) => {
    const textEnd = filling ? body.hold(js`${body.ref(codec)}.textEnd(b, p, ${end})`) : end;
    const text = body.hold(js`${body.ref(encoding)}.decode(b, p, ${textEnd}, ${replace})`);
    body.giveUpIf(js`${text} === undefined`);
    if (filling === 'nul' || replace || !encoding.canonical)
      body.giveUpIf(js`${body.ref(codec)}.isOdd(${text}, b, p, ${textEnd}, ${end})`);
    return text;
  });
}

function readArray(codec: ArrayCodec, body: ReadBody): Code {
  const { element, typed, ending } = codec;
  const { until, lastItem, lastBytes } = ending;
  const { hasCursor } = body.unit;
  const count = ending.count ? body.amount(ending.count) : ending.prefix && readPrefix(ending.prefix, body);
  const least = element.measure().min;
  body.align();
  if (count) body.giveUpIf(js`${count} * ${Math.max(least, 1)} > e - p`);
  // Functions see the items so far, so with a cursor the array has to grow as it is read.
  const sized = count && !hasCursor;
  const items = body.hold(sized ? js`new ${typed ? body.ref(typed) : js`Array`}(${count})` : js`[]`);
  const list = hasCursor ? body.hold(js`c.openList(${body.ref(codec)}, ${items})`) : undefined;
  const index = body.unit.name('v');
  const goesOn = count ? js`${index} < ${count}` : codec.toEnd ? js`p < e` : js``;
  body.unit.readsToEnd ||= codec.toEnd && !body.limited;
  body.loop(js`for (let ${index} = 0; ${goesOn}; ${index}++)`, () => {
    if (lastBytes) {
      body.takeSome(js`${lastBytes.length}`);
      body.emit(
        js`if (${body.ref(startsWith)}(b, p, ${body.ref(lastBytes)})) { p += ${lastBytes.length}; break; }`,
      );
    }
    if (list) body.emit(js`${list}.key = ${list}.seen = ${index};`);
    const start = least === 0 ? body.hold(js`p`) : undefined;
    body.indexes.push(index);
    const item = readValue(element, body);
    body.indexes.pop();
    body.align();
    if (lastItem !== undefined) body.emit(js`if (!(${differs(body, item, lastItem)})) break;`);
    // Empty items count against a limit, which the walker keeps.
    if (start) body.giveUpIf(js`p === ${start}`);
    body.emit(js`${items}[${index}] = ${item};`);
    if (list) body.emit(js`${list}.seen++;`);
    if (until) body.emit(js`if (${body.call(until, [item])}) break;`);
  });
  if (list) body.emit(js`c.closeList(${list});`);
  return typed && !sized ? body.hold(js`${body.ref(typed)}.from(${items})`) : items;
}

function readNested(codec: RecordCodec, body: ReadBody): Code {
  const layout = codec.nested();
  body.align();
  const read = body.inOrder(layout, (little) => body.readerFor(layout, little, body.limited));
  const value = body.hold(js`${read}(b, p, e, ${body.record()}, room - 1, c)`);
  const { fixed } = codec.measure();
  body.emit(fixed === undefined ? js`p = end;` : js`p += ${fixed};`);
  return value;
}

function readTarget(codec: Pointed, body: ReadBody): Code {
  const offset = body.amount(codec.at);
  body.align();
  const resume = body.hold(js`p`);
  const from = body.hold(
    js`Math.floor(${body.ref(findBase)}(c, ${codec.base}).start) - c.origin + ${offset}`,
  );
  body.giveUpIf(js`${from} > e || c.followed > e`);
  body.emit(js`p = ${asIndex(from)};`);
  const value = readValue(codec.inner, body);
  body.align();
  body.emit(js`${body.ref(codec)}.noteTarget(c, ${offset}, ${from}, p);
    c.followed += Math.max(p - ${from}, 1); p = ${resume};`);
  return value;
}

function readCustom(codec: CustomCodec, body: ReadBody): Code {
  body.unit.isDirect = true;
  body.align();
  body.emit(js`c.begin(${body.ref(codec)}, p, e, ${body.little()});`);
  const value = body.hold(js`${body.ref(codec.contract)}.read(c)`);
  if (codec.contract.keeps)
    body.emit(js`if (c.toKeep !== undefined) c.keepOn(${body.record()}, ${body.keptKey(codec)});`);
  else body.emit(js`c.checkSpelling(${value}, p);`);
  body.emit(js`p = c.finish(p);`);
  return value;
}

const templates = new Templates<[ReadBody], Code>()
  .on(FixedCodec, readFixed)
  .on(IntegerCodec, readInteger)
  .on(FloatCodec, readFloat)
  .on(FlagCodec, (_, body) => body.hold(js`${readBits(1, body)} === 1`))
  .on(BitsCodec, ({ width, signed }, body) =>
    signed ? signExtend(readBits(width, body), width, body) : body.hold(readBits(width, body)),
  )
  .on(VarintCodec, ({ signed }, body) => {
    body.align();
    const size = body.hold(js`${body.ref(varintSize)}(b, p, e, ${signed})`);
    const value = body.hold(js`${body.ref(getVarint)}(b, p, ${size}, ${signed})`);
    body.emit(js`p += ${size};`);
    return value;
  })
  .on(BytesCodec, ({ extent }, body) =>
    readRun(extent, body, (end) =>
      body.hold(js`(c.copy ? ${body.ref(copyOf)} : ${body.ref(viewOf)})(b, p, ${end})`),
    ),
  )
  .on(StringCodec, readString)
  .on(ArrayCodec, readArray)
  .on(Pointed, readTarget)
  .on(CustomCodec, readCustom)
  .on(RecordCodec, readNested)
  .on(Limited, ({ extent, inner }, body) => {
    const size = openExtent(extent, body);
    const leave = body.limit(body.hold(js`p + ${size}`), extent.length?.fixed !== undefined);
    const value = readValue(inner, body);
    leave();
    if (extent.terminator) body.emit(js`p += ${extent.terminator.length};`);
    return value;
  })
  .on(ChoiceCodec, (codec, body) => {
    const selected = codec.link ? body.linked(codec.link) : body.call(codec.callback as () => unknown);
    const value = body.hold(js`undefined`);
    body.branches(
      caseArms(codec, body, selected, (chosen) => body.emit(js`${value} = ${readValue(chosen, body)};`)),
    );
    return value;
  })
  .on(MapCodec, ({ inner, decoder, encoder }, body) => {
    const start = body.hold(body.position);
    const raw = readValue(inner, body);
    const value = body.hold(convert(body, decoder, raw, start));
    // A conversion that loses something is the walker's, which keeps what was read.
    body.giveUpIf(
      js`!${body.ref(same)}(${convert(body, encoder, js`${body.ref(copyValue)}(${value})`, start)}, ${raw})`,
    );
    return value;
  })
  .on(Moved, (codec, body) => {
    const bits = skippedBits(codec);
    if (bits === undefined) body.skipZeros(gapSize(codec, body, (amount) => body.amount(amount)));
    else if (bits > 0) body.giveUpIf(js`${readBits(bits, body)} !== 0`);
    return readValue(codec.inner, body);
  })
  .on(Checked, ({ inner, constant, validator }, body) => {
    const value = readValue(inner, body);
    if (constant !== undefined) body.giveUpIf(differs(body, value, constant));
    if (validator) body.giveUpIf(js`!${body.call(validator, [value, body.record()])}`);
    return value;
  })
  .on(Ordered, ({ inner, little }, body) => body.withOrder(little, () => readValue(inner, body)))
  .on(Labelled, ({ inner }, body) => readValue(inner, body))
  .on(Normalized, ({ inner }, body) => readValue(inner, body))
  .on(Defaulted, ({ inner }, body) => readValue(inner, body));
