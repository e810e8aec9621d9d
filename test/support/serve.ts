import { spawn } from "node:child_process";
import { createInterface } from "node:readline";

/** Starts `caps view` from a built command, and gives its address and a way to end it. */
export async function serve(bin: string, ...args: string[]) {
  const child = spawn(process.execPath, [bin, "view", ...args], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  for await (const line of createInterface(child.stdout))
    return { url: /http:\S+/.exec(line)?.[0] ?? line, stop: () => child.kill() };
  throw new Error("caps view ended without an address.");
}
