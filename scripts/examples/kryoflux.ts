import { decodeKryoflux, encodeKryoflux } from "@caps/kryoflux";
import { imgToKryoflux } from "@caps/kryoflux/disk";
import { withNoise } from "@support/flux-noise";
import { createRandom } from "@support/random";

/** Two turns of the first track of a 360K disk full of text, as a slightly unsteady drive would read it. */
export function kryofluxSample(): Uint8Array {
  const image = new TextEncoder().encode(
    "".padEnd(368_640, "A synthetic sample, not a recording. "),
  );
  const [track] = imgToKryoflux(image, { revolutions: 2 });
  const { flux, indexes } = withNoise(
    decodeKryoflux(track.bytes),
    { stretch: 0.998, wobble: 0.01, jitterNs: 60 },
    createRandom(1),
  );
  return encodeKryoflux({ flux, indexes, info: { name: "caps synthetic sample" } });
}
