import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { corpusPath, describeCorpus, readCorpusJson, scratchFolder } from "@support/conformance";
import { expect, test } from "vitest";
import { caps } from "./caps.ts";

test("CT Raw is refused by name", async () => {
  const path = join(scratchFolder(), "disk.raw");
  writeFileSync(path, "CAPS\0\0\0\x0c");
  expect(await caps("info", path)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("CT Raw"),
  });
});

describeCorpus("caps on real KryoFlux captures", () => {
  test("info gives firmware, clocks, flux count and each revolution's RPM", async () => {
    const name = "hw-q1/000_bin00.0.raw";
    const { stdout, status } = await caps("info", corpusPath(`kryoflux/${name}`));
    const { rpm } = readCorpusJson("kryoflux/expected.json").files[name].air;
    expect(status).toBe(0);
    for (const text of [
      "KryoFlux DiskSystem 3.00s",
      "24.027429 MHz",
      "3.003429 MHz",
      "253,976 intervals",
      ...rpm.map((value) => `${value.toFixed(3)} RPM`),
    ]) {
      expect(stdout).toContain(text);
    }
  });

  test("a folder is one disk", async () => {
    const folder = corpusPath("kryoflux/hw-cpc");
    expect((await caps("info", folder)).stdout).toMatch(/Tracks +6\n +Cylinders +0 to 39/);
    expect((await caps("verify", folder)).stdout).toContain("sound");
    const { stdout } = await caps("convert", folder, "-", "--to", "csv", "--end", "1");
    expect(stdout.split("\n").map((row) => row.split(",")[1])).toEqual([
      "cylinder",
      "0",
      "1",
      "3",
      "14",
      "18",
      "39",
      undefined,
    ]);
  });
});
