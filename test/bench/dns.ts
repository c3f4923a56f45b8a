// Every DNS message of the shared captures that dns-packet reads and writes too.
import assert from 'node:assert/strict';
import dnsPacket from 'dns-packet';
import type { Init } from 'wirestruct';
import { Dns, type DnsRecord, DnsType, Edns, Udp } from 'wirestruct/net';
import { sharedFrames } from './frames.js';
import { duration, keep, printTable, race, times } from './timing.js';

/** What both libraries can be asked about a message. */
function gist(
  id: unknown,
  ...sections: ({ name: string; data?: unknown; type: string | number }[] | undefined)[]
) {
  const named = ['A', 'NS', 'CNAME', 'PTR'];
  const data = ({ type, data }: { type: string | number; data?: unknown }) =>
    named.some((name) => type === name || type === DnsType[name as 'A']) ? data : undefined;
  return [id, sections.map((entries = []) => entries.map((entry) => [entry.name, data(entry)]))];
}

const gistOf = (message: Dns | dnsPacket.Packet) =>
  gist(message.id, message.questions, message.answers, message.authorities, message.additionals);

function bothAgree(bytes: Buffer): boolean {
  try {
    const theirs = dnsPacket.decode(bytes);
    const ours = gistOf(Dns.parse(bytes));
    assert.deepEqual(gistOf(theirs), ours);
    assert.deepEqual(gistOf(dnsPacket.decode(dnsPacket.encode(theirs))), ours);
    return true;
  } catch {
    return false;
  }
}

function allMessages(): Buffer[] {
  return sharedFrames()
    .filter(({ packet }) => packet.get(Udp))
    .flatMap(({ packet }) => packet.get(Dns)?.toBytes({ recompute: false }) ?? [])
    .map((bytes) => Buffer.from(bytes));
}

/** What a user would write: no counts or lengths. */
function plainValues(message: Dns): Init<Dns> {
  const { qdCount: _qd, anCount: _an, nsCount: _ns, arCount: _ar, ...values } = message.toObject();
  const withoutLengths = (record: DnsRecord) =>
    record instanceof Edns
      ? { ...record.toObject(), data: record.data.map(({ type, value }) => ({ type, value })) }
      : record.toObject();
  return { ...values, additionals: message.additionals.map(withoutLengths) };
}

export async function dns(): Promise<void> {
  const all = allMessages();
  const messages = all.filter(bothAgree);
  const records = messages.map((bytes) => Dns.parse(bytes));
  const values = records.map(plainValues);
  const objects = messages.map((bytes) => dnsPacket.decode(bytes));
  for (const [index, record] of records.entries())
    assert.deepEqual(Buffer.from(record.toBytes()), messages[index]);

  for (const [index, message] of values.entries())
    assert.deepEqual(gistOf(Dns.parse(Dns.encode(message))), gistOf(records[index]));

  const results = {
    decode: await race({
      wirestruct: () => keep(messages.map((bytes) => Dns.parse(bytes))),
      peer: () => keep(messages.map((bytes) => dnsPacket.decode(bytes))),
    }),
    encode: await race({
      wirestruct: () => keep(values.map((message) => Dns.encode(message))),
      peer: () => keep(objects.map((object) => dnsPacket.encode(object))),
    }),
    toBytes: await race({
      wirestruct: () => keep(records.map((record) => record.toBytes())),
      peer: () => keep(objects.map((object) => dnsPacket.encode(object))),
    }),
  };
  const each = (total: number) => duration(total / messages.length);
  printTable(
    `DNS: the ${messages.length} of ${all.length} messages that dns-packet reads and writes rightly`,
    [
      ['A message', 'wirestruct', 'dns-packet', 'As fast'],
      ...Object.entries(results).map(([job, { wirestruct, peer }]) => [
        job,
        each(wirestruct),
        each(peer),
        times(peer / wirestruct),
      ]),
    ],
  );
}
