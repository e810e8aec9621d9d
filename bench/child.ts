import { execFileSync } from "node:child_process";

/** The most memory that this process has held, in MB. */
export const peakMegabytes = (): number =>
  Math.round((process.resourceUsage().maxRSS * 1024) / 1e6);

/** Runs one task of this program in a new process, so that it has its own compiled code and peak memory. */
export function inChild<Value>(task: string, ...args: (string | number)[]): Value {
  const output = execFileSync(
    process.execPath,
    [process.argv[1], "--task", task, ...args.map(String)],
    { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] },
  );
  return JSON.parse(output);
}

/** What a child can be asked to do. */
export type Tasks = Record<string, (...args: string[]) => Promise<unknown>>;

export function printRow(...cells: (string | number)[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHeading(...cells: string[]): void {
  console.log();
  printRow(...cells);
  console.log(`|${"---|".repeat(cells.length)}`);
}
