import { readFileSync } from "node:fs";
import { deflateRawSync, gzipSync } from "node:zlib";
import { decodeHits, encodeHits, hitsToJsonl, readHits } from "@caps/icecube-delta";
import { drain } from "@support/drain";
import type { Target } from "../target.ts";

const GZIP_FIRST_BYTE = 0x1f;
const CONTAINERS = ["bare", "lbm", "domapp", "hitspool", "event"] as const;

/** The same event as record type 22, which we read and do not write. It must have no triggers. */
function deflatedEvent(event: Uint8Array): Uint8Array {
  const records = deflateRawSync(event.subarray(34, -4));
  const bytes = Buffer.concat([
    event.subarray(0, 34),
    Uint8Array.of(1, 0, 0, 0, 0),
    records,
    event.subarray(-4),
  ]);
  bytes.writeUint32BE(bytes.length, 0);
  bytes.writeUint32BE(22, 4);
  bytes.writeUint32BE(records.length, 35);
  return bytes;
}

export const icecubeDelta: Target = {
  fullCount: 1_000_000,
  seeds() {
    const all = decodeHits(readFileSync("examples/synthetic-hitspool.dat")).hits;
    const some = [true, false].flatMap((hasFadc) =>
      all.filter((hit) => hit.hasFadc === hasFadc).slice(0, 2),
    );
    const hits = some.map((hit) => ({ ...hit, string: 21, position: 30, utcTenthsNs: 5000n }));
    const plain = CONTAINERS.map((container) => encodeHits({ hits, container }));
    return [...plain, gzipSync(plain[3]), deflatedEvent(plain[4])];
  },
  async read(bytes, recover) {
    // A forced container reaches the parser even when the damage defeats detection.
    const container = bytes.length % 3 ? undefined : CONTAINERS[bytes.length % CONTAINERS.length];
    const hits = readHits(bytes, { recover, container });
    await drain(bytes.length % 8 ? hits : hitsToJsonl(hits));
    if (bytes[0] !== GZIP_FIRST_BYTE) decodeHits(bytes, { recover, container });
  },
};
