import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { findPython } from "@support/tools";
import { type Side, Timed } from "./contest.ts";

/** SHA-256 of some arrays, end to end. */
export function digest(arrays: Iterable<ArrayBufferView>): string {
  const hash = createHash("sha256");
  for (const { buffer, byteOffset, byteLength } of arrays)
    hash.update(new Uint8Array(buffer, byteOffset, byteLength));
  return hash.digest("hex");
}

export interface NativeLzo {
  compress(plain: Buffer): Buffer;
  decompress(packed: Buffer, length: number): Buffer;
}

/** npm's `lzo` compiles in GPL code, so it is fetched for the benchmark alone, outside the lockfile. */
export function nativeLzo(): NativeLzo | string {
  const folder = resolve("node_modules/.cache/caps-bench");
  const load = (): NativeLzo => createRequire(`${folder}/`)("lzo");
  try {
    return load();
  } catch {
    spawnSync("npm", ["install", "--prefix", folder, "--no-audit", "--no-fund", "lzo@0.4.11"], {
      shell: process.platform === "win32",
    });
  }
  try {
    return load();
  } catch {
    return "npm's lzo, which needs a C++ compiler";
  }
}

/** A side in Python. `script` defines `work()`, which returns a list of arrays, and may read `sys.argv`. */
export function pythonSide(module: string, script: string, args: string[]): Side | string {
  const python = findPython(module);
  if (!python) return `Python with ${module}`;
  const program = `import hashlib, sys, time, numpy\n${script}
work()
start = time.perf_counter()
arrays = work()
print(1000 * (time.perf_counter() - start))
print(hashlib.sha256(b"".join(numpy.ascontiguousarray(a).tobytes() for a in arrays)).hexdigest())`;
  let answer = "";
  return {
    run() {
      const { stdout, stderr, status } = spawnSync(python, ["-c", program, ...args], {
        encoding: "utf8",
      });
      if (status !== 0) throw new Error(stderr);
      const [milliseconds, hash] = stdout.trim().split("\n");
      answer = hash;
      return new Timed(Number(milliseconds));
    },
    answer: () => answer,
  };
}
