// Puts layers on top of one another, and fills in the fields by which each names the next.
import { nest, type Struct, WriteError } from '../../index.js';
import { isPinned } from '../../notes/notes.js';
import { asLayer, classOf, type Layer } from './layer.js';
import { type Binding, matches, type Protocol, protocolOf } from './protocols.js';

const defaults = new WeakMap<object, Layer>();

function defaultsOf(layer: Layer): Layer {
  const type = classOf(layer);
  if (!defaults.has(type)) defaults.set(type, asLayer(new type().clone()));
  return defaults.get(type) as Layer;
}

const leadsTo = (binding: Binding, upper: Struct): boolean => upper instanceof binding.upper;

const framesIt = ({ upper: framing }: Binding, upper: Struct): boolean => {
  const { traits, bindings } = protocolOf(framing);
  return traits.framing === true && bindings.some((binding) => leadsTo(binding, upper));
};

/** By lower protocol and upper class: the routes for a question, and those for an answer. */
const knownRoutes = new WeakMap<Protocol, WeakMap<object, (readonly Binding[])[]>>();

/** The bindings that lead to a layer, directly or through its framing; the best first. */
function routesBetween(lower: Layer, upper: Struct): readonly Binding[] {
  const [protocol, type] = [protocolOf(classOf(lower)), classOf(upper)];
  const byUpper = knownRoutes.get(protocol) ?? new WeakMap<object, (readonly Binding[])[]>();
  let routes = byUpper.get(type);
  if (!routes) {
    const all = protocol.bindings.filter((binding) => leadsTo(binding, upper) || framesIt(binding, upper));
    routes = [false, true].map((fromServer) => {
      const rank = ({ mirrored, fields }: Binding): number =>
        Number(mirrored !== fromServer) - fields.length * 2;
      return all.toReversed().sort((a, b) => rank(a) - rank(b));
    });
    knownRoutes.set(protocol, byUpper.set(type, routes));
  }
  return routes[protocolOf(type).traits.answers?.(asLayer(upper)) ? 1 : 0];
}

/** The fields of a binding that the user has given another value. */
function conflictsOf({ fields }: Binding, lower: Layer): Binding['fields'] {
  return fields.filter(
    ([name, value]) =>
      lower[name] !== value && (lower[name] !== defaultsOf(lower)[name] || isPinned(lower, name)),
  );
}

const hasContent = ({ payload }: Layer): boolean => !(payload instanceof Uint8Array) || payload.length > 0;

/** A source port that names the protocol is no reason to send to port 0: IKE goes from 500 to 500. */
function completePorts(lower: Layer, upper: Struct): void {
  if (lower.dstPort !== 0 || hasContent(lower)) return;
  const portsOf = ({ fields }: Binding) => fields.map(([, port]) => port);
  const route = routesBetween(lower, upper).find(
    (each) =>
      portsOf(each).includes(lower.srcPort) && !matches(each, lower) && conflictsOf(each, lower).length === 0,
  );
  for (const [name, value] of route?.fields ?? []) lower[name] = value;
}

/** Makes `lower` name `upper`, and gives the binding by which it does. */
function announce(lower: Layer, upper: Struct): Binding | undefined {
  const all = routesBetween(lower, upper);
  const matching = all.find((route) => matches(route, lower));
  if (matching || all.length === 0) return matching;
  const own = all.filter((route) => lower instanceof route.lower);
  const routes = own.length > 0 ? own : all;
  const free = routes.find((route) => conflictsOf(route, lower).length === 0);
  const route = free ?? routes[0];
  if (!free) {
    const conflicts = conflictsOf(route, lower);
    if (route.byPort || conflicts.some(([name]) => isPinned(lower, name))) return route;
    // A value that named an earlier payload goes with that payload.
    if (!hasContent(lower)) throw mismatch(lower, upper, ...conflicts[0]);
  }
  for (const [name, value] of route.fields) lower[name] = value;
  return route;
}

function mismatch(lower: Layer, upper: Struct, name: string, value: unknown): WriteError {
  const given = String(lower[name]);
  const need = `has to be ${String(value)} for ${classOf(upper).name} to follow, but is ${given}`;
  const message = `${classOf(lower).name}.${name}: ${need}; omit it, or force it with pin(${given})`;
  return new WriteError(message, { code: 'derived', path: name });
}

function checkCarries(lower: Layer, what: string): void {
  if (protocolOf(classOf(lower)).hasPayload) return;
  const message = `${classOf(lower).name}: has no payload, so ${what} cannot follow it`;
  throw new WriteError(message, { code: 'type', path: 'payload' });
}

/** Nests `upper` in `lower`, with the framing that it needs there. */
function putOn(lower: Layer, upper: Struct): void {
  checkCarries(lower, classOf(upper).name);
  const route = announce(lower, upper);
  const framing = route && !leadsTo(route, upper) ? asLayer(route.upper.create()) : undefined;
  nest(lower, 'payload', framing ?? upper);
  if (framing) putOn(framing, upper);
}

export function putBytesOn(lower: Layer, bytes: Uint8Array): void {
  checkCarries(lower, 'bytes');
  lower.payload = bytes;
  // Bytes have no end of their own, so nothing can come after them.
  if (protocolOf(classOf(lower)).hasTrailer) lower.trailer = undefined;
}

/** Nests each layer in the one before, and gives the first. With `stated`, a port of 0 is meant. */
export function stack(layers: readonly Layer[], stated = false): Layer {
  for (let index = 1; index < layers.length; index++) {
    if (!stated) completePorts(layers[index - 1], layers[index]);
    putOn(layers[index - 1], layers[index]);
  }
  return layers[0];
}
