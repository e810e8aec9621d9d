import type { KryofluxStream } from "@caps/kryoflux";
import type { Random } from "./random.ts";

/** What a poor drive does to flux. */
export interface Noise {
  /** Multiplies every interval. */
  stretch?: number;
  /** The depth of a speed change that comes twice a turn. */
  wobble?: number;
  /** The standard deviation of each reversal's own displacement. */
  jitterNs?: number;
}

/** The same reversals, at disturbed times. */
export function withNoise(
  stream: KryofluxStream,
  { stretch = 1, wobble = 0, jitterNs = 0 }: Noise,
  random: Random,
): KryofluxStream {
  const jitterTicks = (jitterNs * stream.sampleClockHz) / 1e9;
  const phase = 2 * Math.PI * random.next();
  let [trueTicks, warped, last] = [0, 0, 0];
  const flux = stream.flux.map((ticks) => {
    trueTicks += ticks;
    warped +=
      ticks *
      stretch *
      (1 + wobble * Math.sin(phase + (4 * Math.PI * trueTicks) / stream.revolutions[0].ticks));
    const interval = Math.max(Math.round(warped + jitterTicks * random.gaussian()) - last, 1);
    last += interval;
    return interval;
  });
  return { ...stream, flux };
}
