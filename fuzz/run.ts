// npm run fuzz -- [TARGET...] [--quick] [--seed N] [--count N]
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { Worker } from "node:worker_threads";
import { inputsOf, TARGETS } from "./inputs.ts";
import type { Finding, Job } from "./worker.ts";

const MAX_SECONDS_PER_INPUT = 10;
const MAX_HEAP_MEGABYTES = 256;
/** For the whole process, so that memory outside the JavaScript heap is capped too. */
const MAX_RESIDENT_BYTES = 1.5e9;
const QUICK_SHARE = 1 / 200;
const FINDINGS = "fuzz/findings";

/** Runs a job until it ends or an input kills its worker, and then says why. */
async function runWorker(job: Job, report: (finding: Finding) => void): Promise<string | null> {
  const worker = new Worker(new URL("worker.js", import.meta.url), {
    workerData: job,
    resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MEGABYTES },
  });
  let death: string | null = null;
  let [index, since] = [-1, 0];
  const watchdog = setInterval(() => {
    if (job.progress[0] !== index) [index, since] = [job.progress[0], performance.now()];
    if (performance.now() - since > 1000 * MAX_SECONDS_PER_INPUT) death = "It hung.";
    if (process.memoryUsage.rss() > MAX_RESIDENT_BYTES) death = "It took too much memory.";
    if (death) worker.terminate();
  }, 200);
  worker.on("message", report);
  await once(worker, "exit").catch((error) => {
    death = `${error.stack}\n${error.cause?.stack ?? ""}`;
  });
  clearInterval(watchdog);
  return death;
}

async function fuzz(name: string, seed: number, count: number): Promise<void> {
  const job: Job = { name, seed, count, progress: new Int32Array(new SharedArrayBuffer(8)) };
  const started = performance.now();
  let faultCount = 0;
  function report({ index, fault, bytes }: Finding): void {
    const path = `${FINDINGS}/${name}-${seed}-${index}.bin`;
    mkdirSync(FINDINGS, { recursive: true });
    writeFileSync(path, bytes);
    console.error(`${path} (${bytes.length} bytes): ${fault.slice(0, 1500)}`);
    faultCount++;
    process.exitCode = 1;
  }

  while (job.progress[0] < count && faultCount < 20) {
    const fault = await runWorker(job, report);
    if (!fault) continue;
    const index = job.progress[0]++;
    report({ index, fault, bytes: (await inputsOf(TARGETS[name], seed))(index) });
  }
  const [tried, accepted] = job.progress;
  const seconds = Math.round((performance.now() - started) / 1000);
  console.log(
    `${name}: ${tried} inputs, ${accepted} read strictly, ${faultCount} faults, ${seconds} s`,
  );
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    quick: { type: "boolean" },
    seed: { type: "string", default: "1" },
    count: { type: "string" },
  },
});
for (const name of positionals.length > 0 ? positionals : Object.keys(TARGETS)) {
  if (!(name in TARGETS)) throw new Error(`The targets are ${Object.keys(TARGETS).join(", ")}.`);
  const count = values.count ?? TARGETS[name].fullCount * (values.quick ? QUICK_SHARE : 1);
  await fuzz(name, Number(values.seed), Number(count));
}
