import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** The full path of the first of `names` that is on PATH. */
export function findTool(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** A Python that can import `module`. Debian's packages install for /usr/bin/python3 alone. */
export function findPython(module: string): string | undefined {
  return ["/usr/bin/python3", "python3"].find(
    (python) => spawnSync(python, ["-c", `import ${module}`]).status === 0,
  );
}

/** Runs a program to its end and returns its output. Throws with its stderr if it fails. */
export function runTool(program: string, args: string[], input?: Uint8Array | string): Buffer {
  const run = spawnSync(program, args, { input, timeout: 100_000, maxBuffer: 2 ** 28 });
  if (run.status !== 0) throw new Error(`${program} failed: ${run.error ?? run.stderr}`);
  return run.stdout;
}

const wanted =
  process.env.CAPS_CHROMIUM ?? findTool("chromium", "chromium-browser", "google-chrome");

/** The browser for tests: `CAPS_CHROMIUM`, or else one on PATH. */
export const chromiumPath = wanted && existsSync(wanted) ? wanted : undefined;

/** Keeps the test browser off the network. */
export const CHROMIUM_FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
