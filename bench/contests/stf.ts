import { crc32 } from "@caps/core";
import { decodeStf, decodeStfRecords, openStf, stfToVcd } from "@caps/stf";
import { compress, decompress } from "@caps/stf/lzo";
import { drain } from "@support/drain";
import crcPackage from "crc-32";
import { type Contest, type Side, type Sides, side } from "../contest.ts";
import { fullStf } from "../inputs.ts";
import { digest, type NativeLzo, nativeLzo } from "../peers.ts";

interface Records {
  bytes: Uint8Array;
  packed: Buffer[];
  plain: Buffer[];
  lzo: NativeLzo;
  /** Native decompression of every record. */
  unpack(): Buffer[];
}

const asBuffer = ({ buffer, byteOffset, length }: Uint8Array): Buffer =>
  Buffer.from(buffer, byteOffset, length);

const withRecords =
  (sides: (records: Records) => [ours: Side, peer: Side]) => async (): Promise<Sides | string> => {
    const lzo = nativeLzo();
    if (typeof lzo === "string") return lzo;
    const bytes = fullStf();
    const packed = Array.from(decodeStfRecords(bytes).records, (record) => asBuffer(record.packed));
    const plain = packed.map((record) => asBuffer(decompress(record)));
    const unpack = (): Buffer[] =>
      packed.map((record, i) => lzo.decompress(record, plain[i].length));
    const [ours, peer] = sides({ bytes, packed, plain, lzo, unpack });
    return { ours, peer, millions: plain.reduce((sum, { length }) => sum + length, 0) / 1e6 };
  };

/** The runs, decoded with the native codec in place of ours. */
const runsByPeer = ({ bytes, lzo }: Records) =>
  decodeStf(bytes, { lzo: { decompress: (packed) => lzo.decompress(asBuffer(packed), 131_072) } })
    .runs;

/** A VCD has a line that starts with "#" for every run, and one for the end. */
async function countVcdRuns(chunks: AsyncIterable<Uint8Array>): Promise<number> {
  let [count, previous] = [-1, 0];
  for await (const chunk of chunks) {
    for (const byte of chunk) {
      if (byte === 0x23 && previous === 0x0a) count++;
      previous = byte;
    }
  }
  return count;
}

export const stfContests: Contest[] = [
  {
    work: "LZO1X decompress",
    against: "npm `lzo` (native)",
    unit: "MB",
    target: 1,
    prepare: withRecords(({ packed, unpack }) => [
      side(() => packed.map((record) => decompress(record)), digest),
      side(unpack, digest),
    ]),
  },
  {
    work: "LZO1X compress",
    against: "npm `lzo` (native)",
    unit: "MB",
    target: 0.8,
    prepare: withRecords(({ plain, lzo }) => [
      side(
        () => plain.map(compress),
        (all) => digest(all.map((packed, i) => lzo.decompress(asBuffer(packed), plain[i].length))),
      ),
      side(
        () => plain.map((record) => lzo.compress(record)),
        (all) => digest(all.map((packed) => decompress(packed))),
      ),
    ]),
  },
  {
    work: "`decodeStf`",
    against: "`lzo` only decompressing",
    unit: "MB",
    target: 1 / 4,
    prepare: withRecords((records) => [
      side(
        () => decodeStf(records.bytes).runs,
        ({ start, value }) => digest([start, value]),
      ),
      side(records.unpack, () => digest(Object.values(runsByPeer(records)))),
    ]),
  },
  {
    work: "STF to VCD",
    against: "`lzo` only decompressing",
    unit: "MB",
    rounds: 5,
    prepare: withRecords((records) => {
      const vcd = async (): Promise<AsyncIterable<Uint8Array>> =>
        stfToVcd(await openStf(records.bytes));

      return [
        side(
          async () => drain(await vcd()),
          async () => countVcdRuns(await vcd()),
        ),
        side(records.unpack, () => runsByPeer(records).start.length),
      ];
    }),
  },
  {
    work: "CRC-32",
    against: "npm `crc-32`",
    unit: "MB",
    target: 1,
    async prepare() {
      const bytes = fullStf();
      return {
        ours: side(() => crc32(bytes), Number),
        peer: side(() => crcPackage.buf(bytes) >>> 0, Number),
        millions: bytes.length / 1e6,
      };
    },
  },
];
