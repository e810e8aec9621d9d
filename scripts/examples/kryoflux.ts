import { encodeKryoflux, type KryofluxIndex } from "@caps/kryoflux";
import { createRandom } from "@support/random";

const TICKS_PER_TURN = 4_805_486;

/** Two turns of MFM-like intervals with a little jitter. */
export function kryofluxSample(): Uint8Array {
  const random = createRandom(1);
  const flux: number[] = [];
  const indexes: KryofluxIndex[] = [];
  for (let ticks = 0; indexes.length < 3; ticks += flux[flux.length - 1]) {
    if (ticks >= indexes.length * TICKS_PER_TURN)
      indexes.push({ fluxIndex: flux.length, offsetTicks: 0 });
    flux.push(Math.round(48 * (2 + random.below(3)) + 2 * random.gaussian()));
  }
  return encodeKryoflux({ flux, indexes, info: { name: "caps synthetic sample" } });
}
