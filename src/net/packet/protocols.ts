// The register of protocols: which follows which, and what a packet has to know about each.
import { DefinitionError, type Init, Struct, type StructClass } from '../../index.js';
import type { Layout } from '../../layout/layout.js';
import { declarations } from '../../layout/metadata.js';
import { layoutOf } from '../../layout/resolve.js';
import { type Linker, linkerOf } from '../../notes/parents.js';
import type { Edit } from './edit.js';
import { asLayer, CARRIER, type Layer, type LayerClass, LEFTOVER, Raw } from './layer.js';
import type { Lane } from './trail.js';

/** What a header's declaration cannot tell. All of it is optional. */
export interface Traits<Header = Layer> {
  /** The words after its name in a packet's summary. */
  summary?(header: Header): string;
  /** The size that it states for itself and its payload; 0 if it goes on to the end. */
  size?(header: Header): number;
  /** How many bytes of its payload are the next layer's, if it says so. The others become its `trailer`. */
  extent?(header: Header): number | undefined;
  /** Whether its payload is only the start of what was sent, or a later part without a header. */
  fragment?(header: Header): 'first' | 'later' | undefined;
  /** Whether its payload is a copy of another packet's start. */
  quotes?(header: Header): boolean;
  /** Whether its checksum says that there is none. `below` are the layers under it. */
  unchecked?(header: Header, below: readonly Struct[]): boolean;
  /** Whether a server sends it, so that the well-known port is the source. */
  answers?(header: Header): boolean;
  /** Amends one that was read from a frame whose end the capture has cut off. */
  whenCut?(header: Header): void;
  /** Whether its payload is of a kind that its bindings do not speak of. */
  opaque?(header: Header): boolean;
  /** Notes what `settle` will need to know about a header that was read from `size` bytes, or made from JSON. See marks.ts. */
  mark?(header: Header, below: readonly Struct[], size: number | undefined): void;
  needsMark?(header: Header): boolean;
  /** Runs before a packet is written, upper layers first, for fields that follow from other layers. */
  settle?(header: Header, below: readonly Struct[], edit: Edit): void;
  /** Completes the result of its `reply`, and the answers below it, from what only the request knows. */
  completeReply?(answer: Header, below: readonly Struct[], request: Header, asked: readonly Struct[]): void;
  /** Whether the JSON of one that was read spells its bytes, unless odd ones were kept beside it. */
  plainJSON?: boolean;
  /** Whether a reply goes without it. */
  oneWay?(header: Header): boolean;
  /** The field that names its payload, and the enum of the numbers, which other classes may use too. */
  names?: { readonly field: string; readonly numbers: object };
  /** The field that holds the next layer, if that is not `payload`. */
  carrier?: string;
  /**
   * Its `checksum` is a one's complement sum, so an edit can adjust it without the bytes that are missing.
   * A function gives that sum, where it covers more or less than the layer's bytes.
   */
  internetSum?: boolean | ((bytes: Uint8Array, below: readonly Struct[]) => number | undefined);
  /** What it sends for a checksum that comes out as 0. */
  zeroChecksum?: number;
  /** Its checksum leaves the payload out. */
  headerChecksum?: boolean;
  /**
   * Its own class, and so no subclass, if it can be read where it lies in a frame: nothing that reads it, and no
   * trait or binding that a lane asks, looks at its payload or takes index 0 for its start.
   */
  inPlace?: LayerClass;
  /** It only frames the next layer, so building inserts it unasked. */
  framing?: boolean;
  /** It names its payload with the same field and numbers as this class, and shares its bindings. */
  namesLike?: LayerClass;
}

/** The options of `bind`. */
export interface BindOptions {
  /** Looks at the payload first. Where it says no, the payload stays as bytes and there is no error. */
  accepts?(payload: Uint8Array): boolean;
}

/** What the library's own bindings can say besides. */
export interface LinkOptions<Lower = Layer, Upper = Layer> {
  accepts?(payload: Uint8Array, lower: Lower): boolean;
  /** Takes the place of comparing the fields, which then only say what building sets. It is not shared. */
  holds?(lower: Lower): boolean;
  /** For building, where several bindings lead to one class: whether this is the one for that layer. */
  suits?(upper: Upper): boolean;
  /** The lower class only frames this upper one, so building inserts it unasked. */
  framed?: boolean;
  /** Every binding without this comes first. */
  yields?: boolean;
}

export interface Binding extends LinkOptions {
  readonly lower: LayerClass;
  readonly upper: StructClass;
  readonly fields: readonly (readonly [name: string, value: unknown])[];
  /** A port only hints at a protocol, while any other field states it. */
  readonly byPort: boolean;
  /** Made from another by swapping the ports. */
  readonly mirrored: boolean;
}

/** Everything about one class, gathered at its first use. */
export interface Protocol {
  readonly type: StructClass;
  /** Whether it extends `Struct` itself, and has its next layer in `payload`. */
  readonly isPlainCarrier: boolean;
  /** That class and those that it extends. */
  readonly lineage: readonly unknown[];
  readonly layout: Layout;
  readonly linker: Linker;
  lane: Lane | undefined;
  /** The layout's generated code, as it was when the lane was made. */
  code: object | undefined;
  readonly traits: Traits;
  /** The best first. */
  readonly bindings: readonly Binding[];
  /** The same by their first field's value, so that dissecting need not try each. */
  readonly index: readonly { readonly field: string; readonly byValue: Map<unknown, Binding[]> }[];
  /** Those that cannot be looked up so. */
  readonly unconditional: readonly Binding[];
  /** The field that names its payload, if it has one. */
  readonly namer: string | undefined;
  readonly numbers: object | undefined;
  readonly carrier: string;
  /** Whether the number that names it depends on its own fields. */
  readonly isChoosy: boolean;
  readonly names: readonly string[];
  readonly checksums: readonly string[];
  /** The header's fields that may be absent. */
  readonly optional: readonly string[];
  readonly hasPayload: boolean;
  readonly hasTrailer: boolean;
}

const OTHER_PORT = new Map([
  ['srcPort', 'dstPort'],
  ['dstPort', 'srcPort'],
]);

/** Starting from these gives all traits one shape, which is faster to read. */
const NO_TRAITS: Traits = {
  summary: undefined,
  size: undefined,
  extent: undefined,
  whenCut: undefined,
  opaque: undefined,
  mark: undefined,
  needsMark: undefined,
  settle: undefined,
  plainJSON: undefined,
  oneWay: undefined,
  names: undefined,
  zeroChecksum: undefined,
  completeReply: undefined,
  carrier: undefined,
  internetSum: undefined,
  fragment: undefined,
  quotes: undefined,
  unchecked: undefined,
  answers: undefined,
  headerChecksum: undefined,
  inPlace: undefined,
  framing: undefined,
  namesLike: undefined,
};

const declaredTraits = new Map<unknown, Traits>([[Raw, {}]]);
/** The latest first. */
let bindings: readonly Binding[] = [];
let protocols = new WeakMap<object, Protocol>();
/** Frame after frame starts with the same class. */
let recent: Protocol | undefined;
let version = 0;
let known: ReadonlySet<unknown> | undefined;

export function describeProtocol<Header extends Struct>(
  type: new () => Header,
  traits: Traits<NoInfer<Header>>,
): void {
  declaredTraits.set(type, { ...declaredTraits.get(type), ...(traits as unknown as Traits) });
  if (traits.carrier) Object.defineProperty(type.prototype, CARRIER, { value: traits.carrier });
  setBindings(bindings);
}

function setBindings(next: readonly Binding[]): void {
  bindings = next;
  protocols = new WeakMap();
  version = declarations.version;
  known = recent = undefined;
}

/** As `bind`, without the checks, which would resolve both classes while the module loads. */
export function link<Lower extends Struct, Upper extends Struct>(
  lower: new () => Lower,
  upper: new () => Upper,
  values: NoInfer<Init<Lower>>,
  options?: NoInfer<LinkOptions<Lower, Upper>>,
): () => void {
  const { accepts, holds, suits, framed, yields }: LinkOptions = (options ?? {}) as unknown as LinkOptions;
  const fields = Object.entries(values);
  const byPort = fields.some(([name]) => OTHER_PORT.has(name));
  const binding = {
    accepts,
    holds,
    suits,
    framed,
    yields,
    lower,
    upper: upper as unknown as StructClass,
    fields,
    byPort,
    mirrored: false,
  };
  const swapped = fields.map(([name, value]) => [OTHER_PORT.get(name) ?? name, value] as const);
  const added: Binding[] = byPort ? [binding, { ...binding, fields: swapped, mirrored: true }] : [binding];
  setBindings([...added, ...bindings]);
  return () => setBindings(bindings.filter((other) => !added.includes(other)));
}

/**
 * Says that `upper` follows `lower` when its fields have these values, for building and for dissecting.
 * A port also matches on the way back. Gives a function that undoes it.
 * @example bind(Udp, Telemetry, { dstPort: 9000 });
 */
export function bind<Lower extends Struct>(
  lower: new () => Lower,
  upper: new () => Struct,
  fields: NoInfer<Init<Lower>>,
  options?: BindOptions,
): () => void {
  if (![lower, upper].every((type) => type?.prototype instanceof Struct) || typeof fields !== 'object')
    throw new DefinitionError('bind takes two classes and some fields: bind(Udp, Mine, { dstPort: 9000 })');
  const place = `bind(${lower.name}, ${upper.name})`;
  if (!protocolOf(lower).hasPayload)
    throw new DefinitionError(`${place}: ${lower.name} has no payload; add @rest() payload`);
  // A record checks the values, and spells them as reading will: numbers for enum names, and so on.
  const example = asLayer(new lower());
  try {
    for (const [name, value] of Object.entries(fields)) example.field(name).pin(value);
  } catch (cause) {
    throw new DefinitionError(`${place}: ${(cause as Error).message}`, { cause });
  }
  const values = Object.keys(fields).map((name) => [name, example[name]] as const);
  const odd = values.find(([, value]) => typeof value === 'object' || value === undefined);
  if (odd) throw new DefinitionError(`${place}: ${odd[0]} must be a number, a string or a boolean`);
  const accepts = options?.accepts;
  return link<Struct, Struct>(lower, upper, Object.fromEntries(values), {
    accepts: accepts && ((payload) => accepts(payload)),
  });
}

/** A class and those that it extends, nearest first. */
function lineageOf(type: unknown): unknown[] {
  return type === Struct ? [] : [type, ...lineageOf(Object.getPrototypeOf(type))];
}

const precedence = ({ fields, mirrored, yields }: Binding): number =>
  fields.length * 2 - Number(mirrored) - (yields ? 1000 : 0);

const isIndexed = ({ fields, holds }: Binding): boolean => fields.length > 0 && !holds;

function gather(type: StructClass): Protocol {
  const lineage = lineageOf(type);
  const traits: Traits = Object.assign(
    { ...NO_TRAITS },
    ...lineage.map((each) => declaredTraits.get(each)).reverse(),
  );
  const own = bindings
    .filter(({ lower, holds }) => lineage.includes(lower) || (lower === traits.namesLike && !holds))
    .sort((a, b) => precedence(b) - precedence(a));
  const index = new Map<string, Map<unknown, Binding[]>>();
  for (const binding of own.filter(isIndexed)) {
    const [name, value] = binding.fields[0];
    const byValue = index.get(name) ?? new Map<unknown, Binding[]>();
    index.set(name, byValue.set(value, [...(byValue.get(value) ?? []), binding]));
  }
  const { fields } = type;
  const { names = declaredTraits.get(traits.namesLike)?.names, carrier = 'payload' } = traits;
  const hasPayload = fields.some(({ name }) => name === carrier);
  return {
    type,
    isPlainCarrier: hasPayload && carrier === 'payload' && lineage.length === 1,
    lineage,
    layout: layoutOf(type),
    lane: undefined,
    code: undefined,
    linker: linkerOf(type.prototype),
    traits,
    bindings: own,
    index: Array.from(index, ([field, byValue]) => ({ field, byValue })),
    unconditional: own.filter((binding) => !isIndexed(binding)),
    namer: names?.field ?? own.find(({ fields, byPort }) => fields.length > 0 && !byPort)?.fields[0][0],
    numbers: names?.numbers,
    carrier,
    isChoosy: bindings.some(({ upper, suits, byPort }) => suits && !byPort && lineage.includes(upper)),
    names: fields.map(({ name }) => name),
    checksums: fields.filter(({ checksum }) => checksum).map(({ name }) => name),
    optional: fields.filter(({ name, optional }) => optional && name !== 'trailer').map(({ name }) => name),
    hasPayload,
    hasTrailer: fields.some(({ tag }) => tag === LEFTOVER),
  };
}

export function protocolOf(type: LayerClass): Protocol {
  // A variant that is declared later changes the layout of a class that is in use.
  if (version !== declarations.version) setBindings(bindings);
  return recent !== undefined && type === recent.type ? recent : lookUp(type);
}

function lookUp(type: LayerClass): Protocol {
  recent = protocols.get(type);
  if (!recent) {
    recent = gather(type as StructClass);
    protocols.set(type, recent);
  }
  return recent;
}

export const matches = ({ fields, holds }: Binding, layer: Layer): boolean =>
  holds ? holds(layer) : fields.every(([name, value]) => layer[name] === value);

const NO_BINDINGS: readonly Binding[] = [];

const merged = (
  inOrder: readonly Binding[],
  some: readonly Binding[],
  others: readonly Binding[],
): readonly Binding[] =>
  some.length === 0
    ? others
    : inOrder.filter((binding) => some.includes(binding) || others.includes(binding));

/** The bindings whose first field a layer matches, the best first. */
export function candidatesFor(protocol: Protocol, layer: Layer): readonly Binding[] {
  const { index, bindings } = protocol;
  let candidates = NO_BINDINGS;
  for (let at = 0; at < index.length; at++) {
    const found = index[at].byValue.get(layer[index[at].field]);
    if (found) candidates = candidates.length === 0 ? found : merged(bindings, candidates, found);
  }
  for (const binding of protocol.unconditional)
    if (!binding.holds || binding.holds(layer)) candidates = merged(bindings, candidates, [binding]);
  return candidates;
}

/** Every class that is described or bound, the latest first. */
export function knownClasses(): ReadonlySet<LayerClass> {
  known ??= new Set([...bindings.flatMap(({ lower, upper }) => [upper, lower]), ...declaredTraits.keys()]);
  return known as ReadonlySet<LayerClass>;
}

/** The known class that reads this layer: its own, or for a variant the one that it extends. */
export function knownClassOf(layer: Struct): StructClass {
  if (knownClasses().has(layer.constructor as LayerClass)) return layer.constructor as StructClass;
  const nearest = lineageOf(layer.constructor).find((type) => knownClasses().has(type as LayerClass));
  return (nearest ?? layer.constructor) as StructClass;
}
