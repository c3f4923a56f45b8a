// Domain names in a message, with the compression of RFC 1035, section 4.1.4.
import type { TypeInput, TypeOutput } from '../../index.js';
import { type Code, js } from '../../io/code.js';
import { keep } from '../../notes/notes.js';
import type { ReadBody } from '../../read/body.js';
import type { Reader } from '../../read/reader.js';
import { CustomCodec } from '../../types/custom.js';
import { asSmall } from '../../types/custom-access.js';
import { scalarType } from '../../types/field-type.js';
import type { Region } from '../../walk/regions.js';
import { Endings, hashOf } from './endings.js';
import { DnsHeader } from './header.js';
import { follow, lastName, NO_TARGET, nameAt, type OddSpelling, POINTER } from './name-read.js';
import { newWire, nextLabel, putLabels, usualSpelling } from './name-text.js';

const newEndings = (): Endings => new Endings();

function endingsAt(cursor: TypeInput | TypeOutput): Endings | undefined {
  const start = cursor.startOf(DnsHeader);
  if (start === undefined) return undefined;
  const endings = cursor.shared(Endings, newEndings);
  // One pass may cover several messages.
  if (endings.start !== start) endings.restart(start);
  return endings;
}

/** Messages that transforms decode all start at the same index, so reading also tells them apart by their records. */
function endingsOfInput(input: TypeInput): Endings | undefined {
  const endings = endingsAt(input);
  if (!endings) return undefined;
  const message = [input.record, ...input.scope.ancestors].find((record) => record instanceof DnsHeader);
  if (endings.message !== message) endings.restart(endings.start);
  endings.message = message;
  return endings;
}

/** The same where the message is all that the pass reads. */
function endingsOfRoot(reader: Reader): Endings {
  const endings = reader.share(Endings, newEndings);
  if (endings.start < 0) endings.start = asSmall((reader.space as Region).start - reader.origin);
  return endings;
}

function takeOdd(): OddSpelling | undefined {
  const { odd } = lastName;
  lastName.odd = undefined;
  return odd;
}

function readName(input: TypeInput, compresses: boolean): string {
  const name = nameAt(input.buffer, input.position, input.end, endingsOfInput(input), compresses);
  // This fails if there is no name.
  input.position = lastName.end;
  if (lastName.odd) input.keep(takeOdd());
  return name as string;
}

const wire = newWire();
/** A view for each length, as making one costs more than writing a name. */
const wireStarts: Uint8Array[] = [];

function putPointer(output: TypeOutput, target: number): void {
  output.byte(POINTER | (target >> 8));
  output.byte(target & 0xff);
}

function writeName(output: TypeOutput, given: unknown, compresses: boolean): void {
  if (typeof given !== 'string') output.fail("expected a name such as 'example.org'");
  const name = given[given.length - 1] === '.' ? usualSpelling(given) : given;
  const endings = endingsAt(output);
  const kept = output.kept() as OddSpelling | undefined;
  const odd = kept?.name === name ? kept : undefined;
  // Most names in an answer have come before, and need no second look.
  const repeated = compresses && !odd ? endings?.like(name, 0, hashOf(name, name, 0)) : undefined;
  if (repeated) {
    putPointer(output, repeated.offset);
    return;
  }
  const size = putLabels(name, wire);
  if (typeof size === 'string') output.fail(`the name ${size}`, 'range');
  const first = output.position;
  let target = NO_TARGET;
  let at = 0;
  const isPlain = name.length === size - 1 && !name.includes('\\');
  for (let from = 0; endings; at += wire[at] + 1, from = isPlain ? at : nextLabel(name, from)) {
    // An edit may have moved or changed what the pointer led to.
    if (at === odd?.literal && odd.target !== NO_TARGET) {
      const ending = follow(output.buffer, endings.start, odd.target, first);
      if (typeof ending !== 'string' && ending.name === (at < size ? name.slice(from) : ''))
        target = odd.target;
    }
    if (target !== NO_TARGET || at === size) break;
    if (!compresses) continue;
    const hash = hashOf(name, name, from);
    const known = from > 0 || odd ? endings.like(name, from, hash) : undefined;
    if (!known) endings.add(name, from, hash, first + at, size - at);
    else if (at >= (odd?.literal ?? 0)) {
      target = known.offset;
      break;
    }
  }
  const literal = target === NO_TARGET ? size : at;
  wireStarts[literal] ??= wire.subarray(0, literal);
  output.bytes(wireStarts[literal]);
  if (target === NO_TARGET) output.byte(0);
  else putPointer(output, target);
}

/** A custom type, but generated code for a whole message reads it without the detour through an `input`. */
class NameCodec extends CustomCodec {
  constructor(private readonly compresses: boolean) {
    super({
      name: 'name',
      keeps: true,
      read: (input) => readName(input, compresses),
      write: (output, name) => writeName(output, name, compresses),
      normalize: (name) => usualSpelling(name as string),
      default: '.',
    });
  }

  keepOdd(record: object, key: string): void {
    this.everKept = true;
    keep(record, key, takeOdd());
  }

  override compileRead(body: ReadBody): Code {
    if (!body.unit.isOnlyRoot(DnsHeader)) return super.compileRead(body);
    body.align();
    const name = body.hold(
      js`${body.ref(nameAt)}(b, p, e, ${body.ref(endingsOfRoot)}(c), ${this.compresses})`,
    );
    const last = body.ref(lastName);
    body.invalidIf(js`${name} === undefined`);
    body.emit(js`p = ${last}.end;
      if (${last}.odd !== undefined) ${body.ref(this)}.keepOdd(${body.record()}, ${body.keptKey(this)});`);
    return name;
  }
}

const nameType = (compresses: boolean) => scalarType<string>('name', () => new NameCodec(compresses));

/** A domain name, without a final dot; the root is `'.'`. Inside a DNS message, writing compresses it. */
export const dnsName = nameType(true);

/** As `dnsName`, for the types after RFC 1035: they must be sent in full, but are not always (RFC 3597). */
export const fullDnsName = nameType(false);
