import { readFileSync } from "node:fs";
import { decodeVssp } from "@caps/vssp";
import { expect, test } from "vitest";
import { caps, capsWith, example } from "./caps.ts";

const sample = example("synthetic.k5");

test("info and verify give the mode, the gap and the levels", async () => {
  expect((await caps("info", sample)).stdout).toMatch(
    /2026-01-01T12:00:00Z\n.*2 channels of 2 bits at 40 kHz\n.*4 s: 160,000 samples in 3 frames/,
  );
  expect(await caps("verify", sample)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(
      /Channel 1 +\d\d\.\d% positive; codes( \d\d\.\d%){4}\n +warning missing-second/,
    ),
  });
});

test("a recording is recognised behind long junk", async () => {
  const { stdout } = await capsWith(
    { stdin: [Buffer.alloc(100_000, 7), readFileSync(sample)] },
    "info",
    "-",
  );
  expect(stdout).toContain("leading-junk");
});

test("VDIF comes with its rate and format string", async () => {
  const { bytes, stderr } = await caps("convert", sample, "-", "--to", "vdif");
  expect([bytes.length, stderr]).toEqual([
    16 * 5032,
    expect.stringMatching(/40 kHz.*VDIF_5000-4m1-2-2/),
  ]);
});

test("a cut takes UTC, and says how it was aligned", async () => {
  const { bytes, stderr } = await caps(
    "convert",
    sample,
    "-",
    "--to",
    "k5",
    "--start",
    "2026-01-01T12:00:01.5Z",
    "--end",
    "2s",
    "--channels",
    "1",
  );
  expect(decodeVssp(bytes).frames).toMatchObject([
    { payloadBytes: 10_000, header: { secondOfDay: 43_201, channelCount: 1 } },
  ]);
  expect(stderr).toContain("samples 40000 to 80000");
});
