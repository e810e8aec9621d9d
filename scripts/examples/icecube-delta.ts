import { computeChargeStamp, encodeHits, type HitInput } from "@caps/icecube-delta";
import { createRandom } from "@support/random";

/** Forty hits on four DOMs. Two in three have a photomultiplier-like pulse on a noisy pedestal. */
export function icecubeDeltaSample(): Uint8Array {
  const random = createRandom(3);
  const pulse = (length: number, onset: number, width: number, height: number): number[] =>
    Array.from({ length }, (_, i) => {
      const t = Math.max(i - onset, 0) / width;
      return Math.min(
        1023,
        Math.round(135 + height * t * Math.exp(1 - t) + 0.7 * random.gaussian()),
      );
    });

  const hits = Array.from({ length: 40 }, (_, i): HitInput => {
    const height = 60 + random.below(700);
    const ticks = 40_000 * i + random.below(30_000);
    const fadc = pulse(256, 5, 2, height / 3);
    const atwd = [1, 8].map((attenuation) => pulse(128, 8, 4, height / attenuation));
    return {
      mainboardId: `00000000000${1 + random.below(4)}`,
      domClockTicks: ticks,
      utcTenthsNs: 250n * BigInt(ticks),
      triggers: height > 500 ? ["spe", "mpe"] : ["spe"],
      chip: i % 2 ? "B" : "A",
      ...(i % 3 === 2
        ? { chargeStamp: computeChargeStamp({ fadc }) }
        : { fadc, atwd, localCoincidence: "above" }),
    };
  });
  return encodeHits({ container: "hitspool", hits });
}
