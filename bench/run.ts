// `npm run bench` runs everything. `npm run bench -- WORD` runs one section (speed, scaling, large or
// noise), or the rows of the speed table whose name has that word.
import { cpus } from "node:os";
import { hasCorpus } from "@support/corpus";
import { largeTasks, reportLargeFiles } from "./large.ts";
import { reportNoise } from "./noise.ts";
import { reportScaling, scalingTasks } from "./scaling.ts";
import { reportSpeed, speedTasks } from "./speed.ts";

const [word, task, ...args] = process.argv.slice(2);
const sections: Record<string, () => void> = {
  speed: () => reportSpeed(""),
  scaling: reportScaling,
  large: reportLargeFiles,
  noise: reportNoise,
};

if (word === "--task") {
  console.log(
    JSON.stringify(await { ...speedTasks, ...scalingTasks, ...largeTasks }[task](...args)),
  );
} else {
  console.log(
    `Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}; inputs ${hasCorpus ? "from the corpus" : "generated"}.`,
  );
  for (const report of word
    ? [sections[word] ?? (() => reportSpeed(word))]
    : Object.values(sections))
    report();
}
