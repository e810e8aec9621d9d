import { decodeHits, encodeHit, encodeHits } from "@caps/icecube-delta";
import { plainDecode, plainEncode } from "@support/plain-delta";
import { type Contest, side } from "../contest.ts";
import { waveformHits } from "../inputs.ts";
import { digest } from "../peers.ts";

const common = { against: "a plain bit-by-bit codec", unit: "Msamples", target: 3, rounds: 201 };
const HEADER_BYTES = 12;

function inputs() {
  const hits = waveformHits();
  const inStreamOrder = (all: typeof hits): Uint16Array[][] =>
    all.map(({ fadc, atwd }) =>
      fadc ? [fadc, ...atwd.map((channel) => channel.toReversed())] : [],
    );
  const waveforms = inStreamOrder(hits);
  return {
    hits,
    waveforms,
    inStreamOrder,
    millions: waveforms.flat().reduce((sum, { length }) => sum + length, 0) / 1e6,
  };
}

export const icecubeContests: Contest[] = [
  {
    work: "IceCube decode",
    ...common,
    async prepare() {
      const { hits, waveforms, inStreamOrder, millions } = inputs();
      const bytes = encodeHits({ hits });
      const codes = hits.map((hit) => encodeHit(hit).subarray(HEADER_BYTES));
      const lengths = waveforms.map((all) => all.map(({ length }) => length));
      return {
        ours: side(
          () => decodeHits(bytes, { container: "bare" }).hits,
          (all) => digest(inStreamOrder(all).flat()),
        ),
        peer: side(
          () => codes.map((hit, i) => plainDecode(hit, lengths[i])),
          (all) => digest(all.flat()),
        ),
        millions,
      };
    },
  },
  {
    work: "IceCube encode",
    ...common,
    async prepare() {
      const { hits, waveforms, millions } = inputs();
      const codesIn = (bytes: Uint8Array): Uint8Array[] =>
        decodeHits(bytes).hits.map(({ offset, sizeBytes }) =>
          bytes.subarray(offset + HEADER_BYTES, offset + sizeBytes),
        );
      return {
        ours: side(
          () => encodeHits({ hits }),
          (bytes) => digest(codesIn(bytes)),
        ),
        peer: side(() => waveforms.map(plainEncode), digest),
        millions,
      };
    },
  },
];
