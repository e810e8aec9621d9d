import { writeFileSync } from "node:fs";
import { defaultLevels, packCodes, unpackCodes, unpackLevels } from "@caps/vssp";
import { createRandom } from "@support/random";
import { type Contest, type Side, side } from "../contest.ts";
import { scratchPath } from "../inputs.ts";
import { digest, pythonSide } from "../peers.ts";

/** Samples to a block, over all channels, and blocks to a run. */
const BLOCK_SAMPLES = 128_000;
const BLOCK_COUNT = 250;
const millions = (BLOCK_SAMPLES * BLOCK_COUNT) / 1e6;

function blocksOf(bitsPerSample: number, channelCount: number) {
  const blockBytes = (BLOCK_SAMPLES * bitsPerSample) / 8;
  const bytes = createRandom(5).bytes(blockBytes * BLOCK_COUNT);
  const frames = Array.from({ length: BLOCK_COUNT }, (_, i) => ({
    header: { bitsPerSample, channelCount },
    payload: bytes.subarray(i * blockBytes, (i + 1) * blockBytes),
  }));
  const into = Array.from(
    { length: channelCount },
    () => new Float32Array(BLOCK_SAMPLES / channelCount),
  );
  function unpackAll(): Float32Array[] {
    for (const frame of frames) unpackLevels(frame, { into });
    return into;
  }
  return { bytes, frames, unpackAll };
}

/** One row of the table for each byte, as baseband does it. Several channels stay interleaved, which is less work. */
const NUMPY_TAKE = `
blocks = numpy.fromfile(sys.argv[1], "u1").reshape(${BLOCK_COUNT}, -1)
levels = numpy.array([${defaultLevels(2)}], "f4")
table = levels[(numpy.arange(256)[:, None] >> numpy.arange(0, 8, 2)) & 3]
def work():
    for block in blocks: out = table.take(block, axis=0)
    return out.reshape(-1, int(sys.argv[2])).T`;

const againstNumpy = (channelCount: number, target: number): Contest => ({
  work: `VSSP 2 bits × ${channelCount} to float32`,
  against: "numpy's table `take`",
  unit: "Msamples",
  target,
  async prepare() {
    const { bytes, unpackAll } = blocksOf(2, channelCount);
    const path = scratchPath("payload");
    writeFileSync(path, bytes);
    const peer = pythonSide("numpy", NUMPY_TAKE, [path, String(channelCount)]);
    return typeof peer === "string" ? peer : { ours: side(unpackAll, digest), peer, millions };
  },
});

/** The other modes are timed against our own fastest, and each is checked by a second route. */
function againstOwn(work: string, make: () => [ours: Side, expected: () => string]): Contest {
  return {
    work,
    against: "our 2 bits × 1",
    unit: "Msamples",
    async prepare() {
      const [ours, expected] = make();
      return { ours, peer: side(blocksOf(2, 1).unpackAll, expected), millions };
    },
  };
}

const unpacking = (bits: number, channels: number): Contest =>
  againstOwn(`VSSP ${bits} bit${bits > 1 ? "s" : ""} × ${channels} to float32`, () => {
    const { frames, unpackAll } = blocksOf(bits, channels);
    const levels = defaultLevels(bits);
    return [
      side(unpackAll, digest),
      () =>
        digest(
          unpackCodes(frames[BLOCK_COUNT - 1]).map((codes) =>
            Float32Array.from(codes, (code) => levels[code]),
          ),
        ),
    ];
  });

const packing = (bits: number, channels: number): Contest =>
  againstOwn(`VSSP pack ${bits} bits × ${channels}`, () => {
    const { bytes, frames } = blocksOf(bits, channels);
    const codes = frames.map((frame) => unpackCodes(frame));
    return [
      side(() => codes.map((block) => packCodes(block, bits)), digest),
      () => digest([bytes]),
    ];
  });

export const vsspContests: Contest[] = [
  againstNumpy(1, 1),
  againstNumpy(4, 0.7),
  unpacking(1, 4),
  unpacking(2, 16),
  unpacking(4, 4),
  unpacking(8, 1),
  unpacking(8, 16),
  packing(2, 1),
  packing(2, 4),
];
