import { decodeKryoflux, decodeKryofluxBlocks, decodeKryofluxFiles } from "@caps/kryoflux";
import { decodeDisk, diskToImg } from "@caps/kryoflux/disk";
import { type Contest, side } from "../contest.ts";
import { disk360k, hardwareStreams } from "../inputs.ts";
import { digest } from "../peers.ts";

const against = "`new Uint32Array(bytes)`";
const megabytes = (files: { bytes: Uint8Array }[]): number =>
  files.reduce((sum, { bytes }) => sum + bytes.length, 0) / 1e6;
const widen = (files: { bytes: Uint8Array }[]): Uint32Array[] =>
  files.map(({ bytes }) => new Uint32Array(bytes));

/** A copy has no answer of its own, so the flux is checked against the block-level reader. */
function fluxByBlocks(bytes: Uint8Array): Uint32Array {
  const flux: number[] = [];
  for (const block of decodeKryofluxBlocks(bytes)) if ("ticks" in block) flux.push(block.ticks);
  return Uint32Array.from(flux);
}

export const kryofluxContests: Contest[] = [
  {
    work: "KryoFlux parse",
    against,
    unit: "MB",
    target: 0.4,
    async prepare() {
      const files = [...disk360k().streams, ...hardwareStreams()];
      return {
        ours: side(() => files.map(({ bytes }) => decodeKryoflux(bytes).flux), digest),
        peer: side(
          () => widen(files),
          () => digest(files.map(({ bytes }) => fluxByBlocks(bytes))),
        ),
        millions: megabytes(files),
      };
    },
  },
  {
    work: "360K disk, streams to image",
    against,
    unit: "MB",
    target: 1 / 25,
    async prepare() {
      const { streams, image } = disk360k();
      return {
        ours: side(() => [diskToImg(decodeDisk(decodeKryofluxFiles(streams))).bytes], digest),
        peer: side(
          () => widen(streams),
          () => digest([image]),
        ),
        millions: megabytes(streams),
      };
    },
  },
];
