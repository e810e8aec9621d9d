import { decodeKryofluxFiles } from "@caps/kryoflux";
import { decodeDisk } from "@caps/kryoflux/disk";
import { withNoise } from "@support/flux-noise";
import { createRandom } from "@support/random";
import { printHeading, printRow } from "./child.ts";
import { disk360k } from "./inputs.ts";

const SECTOR_COUNT = 720;

/** How many sectors of a 360K disk are lost, and how many wrong, as its flux gets worse. */
export function reportNoise(): void {
  const { streams, image } = disk360k();
  const { tracks } = decodeKryofluxFiles(streams);
  printHeading(
    "Jitter",
    "Lost, with jitter alone",
    "Also 8% slow, with wobble",
    "Also 8% fast, with wobble",
    "Wrong",
  );
  for (const jitterNs of [200, 250, 300, 350]) {
    const outcomes = [{}, { stretch: 1.08, wobble: 0.03 }, { stretch: 0.92, wobble: 0.03 }].map(
      (drive) => {
        const random = createRandom(1);
        const disk = decodeDisk({
          tracks: tracks.map((track) => ({
            ...track,
            stream: withNoise(track.stream, { ...drive, jitterNs }, random),
          })),
        });
        const good = disk.tracks.flatMap(({ sectors }) =>
          sectors.filter(({ status }) => status === "ok"),
        );
        const wrong = good.filter(({ cylinder, head, id, data }) =>
          data?.some((byte, i) => byte !== image[512 * (18 * cylinder + 9 * head + id - 1) + i]),
        );
        return { lost: SECTOR_COUNT - good.length, wrong: wrong.length };
      },
    );
    printRow(
      `${jitterNs} ns`,
      ...outcomes.map(({ lost }) => lost),
      outcomes.reduce((sum, { wrong }) => sum + wrong, 0),
    );
  }
}
