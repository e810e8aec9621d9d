import { decodeVssp, encodeVssp, quantise } from "@caps/vssp";
import { createRandom } from "@support/random";

/** Four seconds of noise with a tone in each of two channels. The third second is missing. */
export function vsspSample(): Uint8Array {
  const random = createRandom(4);
  const sampleRateHz = 40_000;
  const codes = [5000, 12_500].map((toneHz) => {
    const signal = Array.from(
      { length: 4 * sampleRateHz },
      (_, i) => random.gaussian() + 0.3 * Math.cos((2 * Math.PI * toneHz * i) / sampleRateHz),
    );
    return quantise(signal, 2, { gain: 2.2 });
  });
  const aux = {
    format: 21,
    lowPassMHz: 0,
    userBytes: new TextEncoder().encode("synthetic sample"),
  } as const;
  const header = {
    sampleRateHz,
    bitsPerSample: 2,
    channelCount: 2,
    utc: "2026-01-01T12:00:00Z",
    aux,
  };
  return encodeVssp({ frames: decodeVssp(encodeVssp({ header, codes })).frames.toSpliced(2, 1) });
}
