// `npm start`: sets up, then runs `caps` with the given arguments, or `caps info` on the samples.
import "./setup.mjs";
import { readdirSync } from "node:fs";

if (process.argv.length > 2) {
  // npm starts scripts in the package's folder, but the user's paths are relative to their own.
  process.chdir(process.env.INIT_CWD ?? ".");
} else {
  const samples = readdirSync("examples").filter((name) => name.startsWith("synthetic"));
  process.argv.push("info", ...samples.map((name) => `examples/${name}`));
}
await import("../packages/cli/dist/bin.js");
