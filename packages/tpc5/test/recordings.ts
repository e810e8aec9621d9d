import { encodeTpc5 } from "@caps/tpc5";
import { createRandom } from "@support/random";

export const SCALING = {
  analogMask: 0xfffc,
  markerMask: 3,
  binToVoltFactor: 7.8125e-5,
  binToVoltConstant: -2.56,
  voltToPhysicalFactor: -40,
  voltToPhysicalConstant: 1.5,
};

/** A random walk with noisy marker bits. */
export function words(count: number) {
  const random = createRandom(count);
  let level = 30_000;
  return new Uint16Array(count).map(() => {
    level += random.below(41) - 20;
    return level;
  });
}

export const physicalOf = (word: number) => ((word & 0xfffc) * 7.8125e-5 - 2.56) * -40 + 1.5;

/** One measured channel with a negative scale factor. */
export const recording = (raw: Uint16Array, compression = 0) =>
  encodeTpc5({
    compression,
    channels: [
      {
        name: "Force",
        unit: "kN",
        markerNames: ["Gate"],
        scaling: SCALING,
        blocks: [{ sampleRateHz: 1000, triggerSample: 10, triggerTimeSeconds: 2, raw }],
      },
    ],
  });

/** A source that counts what is read from it. */
export function countingSource(bytes: Uint8Array) {
  const source = {
    size: bytes.length,
    bytesRead: 0,
    closeCount: 0,
    async read(offset, length) {
      source.bytesRead += length;
      return bytes.slice(offset, offset + length);
    },
    close() {
      source.closeCount++;
    },
  };
  return source;
}

export const isSame = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  a.length === b.length && Array.prototype.every.call(a, (value, i) => Object.is(value, b[i]));
