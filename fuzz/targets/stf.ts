import { readFileSync } from "node:fs";
import { crc32 } from "@caps/core";
import { decodeStf, decodeStfRecords, encodeStf, openStf, signalsOf, stfToVcd } from "@caps/stf";
import { compress, decompress } from "@caps/stf/lzo";
import { drain } from "@support/drain";
import { createRandom } from "@support/random";
import { mutate, pick } from "../mutate.ts";
import type { Target } from "../target.ts";

function seeds(): Uint8Array[] {
  const samples = createRandom(1)
    .bytes(300)
    .map((byte) => byte & 5);
  const several = encodeStf({
    sampleCount: 3e6,
    samplePeriodNs: 20,
    runs: { start: [0, 9, 2e6], value: [1, 2, 3] },
  });
  return [
    readFileSync("examples/synthetic.stf"),
    several,
    ...[5, 10, null].map((samplePeriodNs) =>
      encodeStf({ samples, samplePeriodNs, triggerSample: 8 }),
    ),
  ];
}

export const stf: Target = {
  fullCount: 1_000_000,
  seeds,
  /** Damages a record's packed or plain bytes, and mends its length and CRC. */
  mutateInside(seed, random) {
    const { offset, packed } = pick([...decodeStfRecords(seed).records], random);
    const plain = decompress(packed);
    const mutant = random.below(2)
      ? mutate(packed, random, [packed])
      : compress(mutate(plain, random, [plain]));
    const header = new Uint8Array(Uint32Array.of(mutant.length, crc32(mutant)).buffer);
    const rest = seed.subarray(offset + header.length + packed.length);
    return Buffer.concat([seed.subarray(0, offset), header, mutant, rest]);
  },
  async read(bytes, recover) {
    signalsOf(decodeStf(bytes, { recover }));
    if (bytes.length % 8 === 0) await drain(stfToVcd(await openStf(bytes, { recover })));
  },
};

export const lzo: Target = {
  fullCount: 1_000_000,
  seeds() {
    const far = createRandom(2).bytes(40);
    const distant = Buffer.concat([far, new Uint8Array(3000), far, new Uint8Array(33_000), far]);
    const records = seeds().flatMap((seed) => [...decodeStfRecords(seed).records]);
    return [compress(distant), ...records.map(({ packed }) => packed)];
  },
  read: (bytes, isRoomy) => decompress(bytes, isRoomy ? undefined : 2000),
};
