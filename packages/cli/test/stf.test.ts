import { decodeStf, encodeStf } from "@caps/stf";
import { expect, test } from "vitest";
import { caps, capsWith, example } from "./caps.ts";

const sample = example("synthetic.stf");

test("info gives the clock, length, trigger and channels", async () => {
  expect((await caps("info", sample)).stdout).toMatch(
    /Clock +1 MHz\n +Length +3,840 samples \(3.84 ms\).*sample 40 .*COUNT \(bus of inputs 4, 5, 6, 7\)/s,
  );
});

test.each([
  ["--channels", "COUNT", "--start", "0.24ms", "--end", "720"],
  ["--channels", " 3", "--start", "240", "--end", "720 µs"],
])("convert takes %s %s %s %s %s %s", async (...flags) => {
  expect((await caps("convert", sample, "-", "--to", "csv", ...flags)).stdout).toBe(
    "sample,time_ns,COUNT\n240,240000,1\n480,480000,2\n",
  );
});

test("an unknown channel lists the known ones", async () => {
  expect(await caps("convert", sample, "-", "--to", "vcd", "--channels", "RX")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("0 (TX), 1 (CLK)"),
  });
});

test("a cut at 200 MHz is widened to whole ticks, and says so", async () => {
  const stdin = [encodeStf({ samples: Array(16).fill(1), samplePeriodNs: 5 })];
  const { bytes, stderr } = await capsWith(
    { stdin },
    "convert",
    "-",
    "-",
    "--to",
    "stf",
    "--start",
    "5",
    "--end",
    "9",
  );
  expect([decodeStf(bytes).sampleCount, stderr]).toEqual([
    8,
    expect.stringContaining("widened to 4 to 12"),
  ]);
});

test("OMEGA is refused by name", async () => {
  expect(await capsWith({ stdin: ["Omega Test File\0"] }, "verify", "-")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("OMEGA"),
  });
});
