import { spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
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

/**
 * A side in Python. `script` defines `work()`, which returns a list of arrays, and may read `sys.argv`.
 * One process serves every round: after each fork, our own memory would be slow to write again.
 */
export function pythonSide(module: string, script: string, args: string[]): Side | string {
  const python = findPython(module);
  if (!python) return `Python with ${module}`;
  const program = `import hashlib, sys, time, numpy\n${script}
for request in sys.stdin:
    if request == "run\\n":
        arrays = None
        start = time.perf_counter()
        arrays = work()
        print(1000 * (time.perf_counter() - start), flush=True)
    else:
        print(hashlib.sha256(b"".join(numpy.ascontiguousarray(a).tobytes() for a in arrays)).hexdigest())
        break`;
  const child = spawn(python, ["-c", program, ...args], { stdio: ["pipe", "pipe", "inherit"] });
  const replies = createInterface(child.stdout)[Symbol.asyncIterator]();
  async function ask(request: "run" | "answer"): Promise<string> {
    child.stdin.write(`${request}\n`);
    const { value, done } = await replies.next();
    if (done) throw new Error("Python stopped without a reply.");
    return value;
  }
  return { run: async () => new Timed(Number(await ask("run"))), answer: () => ask("answer") };
}
