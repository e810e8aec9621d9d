import { readFileSync } from "node:fs";
import { corpusPath, describeCorpus } from "@support/conformance";
import { expect, test } from "vitest";
import { caps, capsWith, example } from "./caps.ts";

const sample = example("synthetic.tpc5");

test("info lists channels and blocks", async () => {
  expect((await caps("info", sample)).stdout).toMatch(
    /Force \[kN\], measured\n +Block 0 +20,000 samples at 1 MHz, from 0.246 s for 20 ms/,
  );
  expect(JSON.parse((await caps("info", sample, "--json")).stdout)).toMatchObject([
    { format: "tpc5", formatVersion: 7, channels: [{ unit: "kN" }, { kind: "calculated" }] },
  ]);
});

test("verify reads every chunk", async () => {
  const bytes = readFileSync(sample);
  const chunk = bytes.indexOf(Buffer.of(0x78, 0x5e), 8000);
  const stdin = [bytes.fill(0, chunk + 4, chunk + 12)];
  expect((await capsWith({ stdin }, "info", "-")).status).toBe(0);
  expect(await capsWith({ stdin }, "verify", "-")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("bad-chunk"),
  });
});

test("convert takes times from the trigger", async () => {
  const { stdout } = await caps(
    "convert",
    sample,
    "-",
    "--to",
    "csv",
    "--channels",
    "Strain",
    "--origin",
    "trigger",
    "--start",
    "-1us",
    "--end",
    "2us",
  );
  expect(stdout).toBe("time_s,Strain [µm/m]\n-0.000001,0\n0,0\n0.000001,1\n");
});

describeCorpus("caps on a real TPC5 file", () => {
  test("says when it wrote only one of several blocks", async () => {
    const convert = (...flags) =>
      caps("convert", corpusPath("tpc5/real/triggered_test.tpc5"), "-", "--to", "npy", ...flags);
    expect((await convert()).stderr).toContain("block 0 of 4");
    expect((await convert("--block", "1")).bytes).toHaveLength(128 + 8 * 550_000);
  });
});
