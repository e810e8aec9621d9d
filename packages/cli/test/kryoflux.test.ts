import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  corpusPath,
  describeCorpus,
  readCorpusJson,
  scratchFolder,
  sha256,
} from "@support/conformance";
import { createRandom } from "@support/random";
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

test("an image goes to a folder of streams and back, and a hole in it needs --recover", async () => {
  const at = (name) => join(folder, name);
  const folder = scratchFolder();
  const image = createRandom(19).bytes(163_840);
  writeFileSync(at("in.img"), image);
  expect(await caps("convert", at("in.img"), at("flux"), "--to", "kryoflux")).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("40 cylinders, 1 head(s), 8 sectors"),
  });
  expect((await caps("convert", at("in.img"), at("flux"), "--to", "kryoflux")).stderr).toContain(
    "--force",
  );
  expect(sha256((await caps("convert", at("flux"), "-", "--to", "st")).bytes)).toBe(sha256(image));
  expect(await caps("convert", at("flux"), at("out.adf"))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("Write .img or .dsk"),
  });
  expect((await caps("convert", at("flux"), "-", "--to", "scp")).stdout).toMatch(/^SCP/);

  rmSync(at("flux/track39.0.raw"));
  expect(await caps("convert", at("flux"), at("out.img"))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("Cylinder 39, head 0, sector 1 is missing. Use --recover"),
  });
  expect(
    (await caps("convert", at("flux"), at("out.img"), "--recover")).stderr.match(/missing-sector/g),
  ).toHaveLength(8);
});

describeCorpus("the sector map of a protected disk", () => {
  test("shows weak, full and blank tracks", async () => {
    const { stdout } = await caps("info", corpusPath("kryoflux/hw-cpc"));
    expect(stdout).toMatch(/ibm-mfm: 27 ok, 1 weak\n.*\n +Head 0 +W9 5 {10}5 {3}- {20}-\n/);
    expect(stdout).toContain("cylinder 0, head 0, sector 72: weak");
  });
});
