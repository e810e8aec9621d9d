import { createHash } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, onTestFinished, test } from "vitest";
import { hasCorpus } from "./corpus.ts";

export * from "./corpus.ts";

/** A suite that needs something this machine may lack. Without it, one skipped test shows. */
export function describeWith(available: unknown, needs: string, name: string, body: () => void) {
  if (available) describe(name, body);
  else test(name, ({ skip }) => skip(`needs ${needs}`));
}

/** A suite that reads the corpus. Its body does not run without one. */
export function describeCorpus(name: string, body: () => void) {
  describeWith(hasCorpus, "the corpus; set CAPS_CORPUS", name, body);
}

/** SHA-256 of a typed array's bytes, in hex. */
export function sha256(data: ArrayBufferView): string {
  const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  return createHash("sha256").update(bytes).digest("hex");
}

/** An empty folder that is removed when the current test ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "caps-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
