// Builds STF files from the specification's tables, sharing nothing with the encoder.
import { concatBytes, crc32 } from "@caps/core";

const latin1 = (text: string) => Uint8Array.from(text, (character) => character.charCodeAt(0));
const words32 = (...values: number[]) => new Uint8Array(Uint32Array.from(values).buffer);

/** An LZO1X stream of nothing but literals. */
export function stored(plain: Uint8Array) {
  const zeros = Math.floor((plain.length - 19) / 255);
  return concatBytes([
    new Uint8Array(zeros + 1),
    Uint8Array.of(plain.length - 18 - 255 * zeros),
    plain,
    Uint8Array.of(0x11, 0, 0),
  ]);
}

export const framed = (packed: Uint8Array) =>
  concatBytes([words32(packed.length, crc32(packed)), packed]);

/** A one-chunk record from `[timestamp, ...words]` clusters. Short ones repeat their last word. */
export function record(...clusters: number[][]) {
  const all = [...clusters];
  while (all.length < 64) all.push([all.at(-1)[0] + 7, all.at(-1).at(-1)]);
  const timestamps = BigUint64Array.from(all, ([timestamp]) => BigInt(timestamp));
  const words = Uint16Array.from(
    all.flatMap(([, ...given]) => Array.from({ length: 7 }, (_, i) => given[i] ?? given.at(-1))),
  );
  return framed(
    stored(
      concatBytes([
        new Uint8Array(32),
        new Uint8Array(timestamps.buffer),
        new Uint8Array(words.buffer),
      ]),
    ),
  );
}

export const END = words32(0xffffffff, 0);

export function header(settings: Record<string, unknown>) {
  const all = { TestFirstTS: 1, "Sigma.ClockSource": "ClockScheme=0;Period=1", ...settings };
  const lines = Object.entries(all).map(([key, value]) => `${key}=${value}\r\n`);
  return latin1(`Sigma Test File\0${lines.join("")}\0`);
}

export const file = (settings: Record<string, unknown>, ...records: Uint8Array[]) =>
  concatBytes([header(settings), ...records, END]);

export const pairs = ({ start, value }) => Array.from(start, (sample, i) => [sample, value[i]]);
