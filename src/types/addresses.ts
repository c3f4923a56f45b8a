// @ipv4Address() src!: string;

import { inWholeBytes } from '../compile/shared.js';
import { describe, Fault, wrongType } from '../errors/fault.js';
import { type AddressFormat, IPV4, IPV6, MAC, OUI } from '../io/addresses.js';
import { type Code, js, type Module } from '../io/code.js';
import { type AddressReader, addressReader } from '../io/recent-addresses.js';
import type { ReadBody } from '../read/body.js';
import { scalarType } from './field-type.js';
import { FixedCodec } from './fixed.js';
import type { ScalarFactory } from './options.js';

const scratch = new Uint8Array(16);

export class AddressCodec extends FixedCodec<string> {
  readonly get: AddressReader;

  constructor(private readonly format: AddressFormat) {
    super(format.name, format.size, false);
    this.get = addressReader(format);
  }

  set(bytes: Uint8Array, at: number, _little: boolean, value: unknown): void {
    const { format } = this;
    if (typeof value !== 'string') throw wrongType(`a string such as '${format.example}'`, value);
    if (!format.parse(value, bytes, at))
      throw new Fault('range', `${describe(value)} is not an address like ${format.example}`);
  }

  holds(value: unknown): boolean {
    return typeof value === 'string' && this.format.parse(value, scratch, 0);
  }

  override normalize(input: unknown): unknown {
    return this.usualSpelling(input) ?? input;
  }

  usualSpelling(input: unknown): string | undefined {
    return this.holds(input) ? this.get(scratch, 0) : undefined;
  }

  override compileRead(body: ReadBody): Code {
    inWholeBytes(body);
    return body.hold(js`${body.ref(this.get)}(b, p + ${body.take(this.size)})`);
  }

  override compileAccept(module: Module, input: Code): Code {
    return js`${module.ref(this)}.usualSpelling(${input})`;
  }
}

const address = (format: AddressFormat): ScalarFactory<string> =>
  scalarType(format.name, () => new AddressCodec(format));

/** A MAC address: `'02:00:00:00:00:01'`. Dashes, dotted words and bare hex are taken too. */
export const mac: ScalarFactory<string> = address(MAC);
/** An organisationally unique identifier of three bytes: `'00:00:5e'`. */
export const oui: ScalarFactory<string> = address(OUI);
/** An IPv4 address: `'192.0.2.1'`. */
export const ipv4Address: ScalarFactory<string> = address(IPV4);
/** An IPv6 address, in any spelling on the way in and that of RFC 5952 on the way out. */
export const ipv6Address: ScalarFactory<string> = address(IPV6);
