// Checks each built package as npm would publish it: publint, and attw where it has types.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";

for (const name of readdirSync("packages")) {
  const cwd = `packages/${name}`;
  const manifest: { private?: boolean; types?: string } = JSON.parse(
    readFileSync(`${cwd}/package.json`, "utf8"),
  );
  if (manifest.private) continue;
  execFileSync("publint", ["--strict"], { cwd, stdio: "inherit" });
  if (manifest.types)
    execFileSync("attw", ["--pack", ".", "-f", "ascii"], { cwd, stdio: "inherit" });
}
