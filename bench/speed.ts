import { inChild, peakMegabytes, printHeading, printRow, type Tasks } from "./child.ts";
import { measure, type Result } from "./contest.ts";
import { icecubeContests } from "./contests/icecube-delta.ts";
import { kryofluxContests } from "./contests/kryoflux.ts";
import { stfContests } from "./contests/stf.ts";
import { tpc5Contests } from "./contests/tpc5.ts";
import { vsspContests } from "./contests/vssp.ts";

const CONTESTS = [
  ...kryofluxContests,
  ...stfContests,
  ...icecubeContests,
  ...vsspContests,
  ...tpc5Contests,
];

export const speedTasks: Tasks = {
  async contest(index) {
    const { prepare, rounds = 15 } = CONTESTS[Number(index)];
    const sides = await prepare();
    if (typeof sides === "string") return sides;
    await sides.ours.run();
    return { peak: peakMegabytes(), ...(await measure(sides, rounds)) };
  },
};

const rounded = (value: number): string => Number(value.toPrecision(3)).toLocaleString("en-US");

/** A ratio well below 1 reads better as a multiple of the peer's time. */
const ratioText = (ratio: number, target: number = ratio): string =>
  target < 0.3 ? `${rounded(1 / ratio)}× its time` : `${rounded(ratio)}×`;

export function reportSpeed(filter: string): void {
  printHeading("Work", "Against", "Ours", "Theirs", "Ratio", "Target", "Peak MB");
  for (const [index, { work, against, unit, target }] of CONTESTS.entries()) {
    if (!work.toLowerCase().includes(filter.toLowerCase())) continue;
    const result = inChild<(Result & { peak: number }) | string>("contest", index);
    if (typeof result === "string") {
      printRow(work, against, `not run: needs ${result}`, "", "", "", "");
      continue;
    }
    const { ratio, ourRate, peerRate, ourMilliseconds, peak } = result;
    const verdict = target ? `${ratioText(target)}: ${ratio >= target ? "met" : "**missed**"}` : "";
    printRow(
      work,
      against,
      `${rounded(ourRate)} ${unit}/s (${rounded(ourMilliseconds)} ms)`,
      rounded(peerRate),
      ratioText(ratio, target),
      verdict,
      peak,
    );
  }
}
