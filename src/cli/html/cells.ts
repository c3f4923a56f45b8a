// What the list says of a frame or a flow.
import { printable } from '../../io/printable.js';
import { NS_PER_SECOND } from '../../net/capture/time.js';
import { quotes } from '../../net/flows/envelope.js';
import { type Flow, flowText } from '../../net/flows/flow.js';
import type { Packet } from '../../net/index.js';
import { asLayer, classOf } from '../../net/packet/layer.js';
import { Summaries } from '../summary.js';
import { summaryOf } from './trees.js';

export class Times {
  private first: bigint | undefined;
  private readonly summaries = new Summaries();

  /** The seconds since the first time that was asked for, and the time in UTC. */
  of(time: bigint): [seconds: string, date: string] {
    this.first ??= time;
    const apart = time < this.first ? this.first - time : time - this.first;
    const fraction = String(apart % NS_PER_SECOND).padStart(9, '0');
    const seconds = `${time < this.first ? '-' : ''}${apart / NS_PER_SECOND}.${fraction.slice(0, 6)}`;
    return [seconds, this.summaries.timeOf(time)];
  }
}

export const endsOf = (flow: Flow): string[] => flowText(flow).split(' > ');

/** The addresses are the innermost, though not those of a packet that an error quotes. */
export function packetCells(packet: Packet) {
  const layers = packet.layers.map(asLayer);
  const own = layers.slice(0, layers.findIndex(quotes) + 1 || undefined);
  const addressed = own.findLastIndex(({ src, dst }) => typeof src === 'string' && typeof dst === 'string');
  const { src = '', dst = '' } = own[addressed] ?? {};
  const summary = printable(packet.summary());
  const texts = layers.map((layer) =>
    [printable(classOf(layer).name), summaryOf(layer)].filter(Boolean).join(' '),
  );
  const words = texts.slice(0, Math.min(addressed + 1, layers.length - 1)).join(' / ');
  return {
    source: printable(String(src)),
    destination: printable(String(dst)),
    protocol: own.length > 0 ? printable(classOf(own[own.length - 1]).name) : '',
    info: words && summary.startsWith(`${words} / `) ? summary.slice(words.length + 3) : summary,
    words,
  };
}
