// Files of 5 GB, to show that memory stays bounded and that offsets past 4 GB are right.
import { deepEqual, equal } from "node:assert/strict";
import { rmSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { fileSource } from "@caps/core/node";
import { openTpc5File } from "@caps/tpc5/node";
import { createVsspWriter } from "@caps/vssp";
import { openVsspFile } from "@caps/vssp/node";
import { createRandom } from "@support/random";
import { run } from "../packages/cli/src/program.ts";
import { inChild, peakMegabytes, printHeading, printRow, type Tasks } from "./child.ts";
import { timeOf } from "./contest.ts";
import { scratchPath, TPC5_PIECE, writeTpc5 } from "./inputs.ts";

const PIECE_BYTES = 1_000_000;
const PIECE_COUNT = 5024;
/** Past 4 GiB. At 2 bits by 4 channels, a byte is one sample. */
const FAR_PIECE = 4999;

async function caps(...args: string[]): Promise<void> {
  equal(
    await run(args, { stdin: process.stdin, stdout: process.stderr, stderr: process.stderr }),
    0,
  );
}

const STEPS: [work: string, limitMegabytes: number, step: (path: string) => Promise<void>][] = [
  [
    "Write a 5 GB K5 file",
    200,
    async (path) => {
      const file = await open(path, "w");
      const writer = createVsspWriter(
        { write: (chunk) => file.appendFile(chunk) },
        { sampleRateHz: 32e6, bitsPerSample: 2, channelCount: 4 },
      );
      const piece = createRandom(8).bytes(PIECE_BYTES);
      for (let n = 0; n < PIECE_COUNT; n++) await writer.writePacked(piece.fill(n & 0xff, 0, 1));
      await writer.close();
      await file.close();
    },
  ],
  ["`caps verify` it", 200, (path) => caps("verify", path)],
  [
    "`caps convert` it to VDIF, and read both past 4 GB",
    200,
    async (path) => {
      await caps("convert", path, `${path}.vdif`);
      const reader = await openVsspFile(path);
      const codes = await reader.readCodes({ start: FAR_PIECE * PIECE_BYTES, count: 1 });
      deepEqual(
        codes.map(([code]) => code),
        [0, 2, 4, 6].map((shift) => (FAR_PIECE >> shift) & 3),
      );
      const vdif = await fileSource(`${path}.vdif`);
      equal(
        (await vdif.read(((FAR_PIECE * PIECE_BYTES) / 8000) * 8032 + 32, 1))[0],
        FAR_PIECE & 0xff,
      );
      await Promise.all([reader.close(), vdif.close()]);
      for (const done of [path, `${path}.vdif`]) rmSync(done);
    },
  ],
  ["Write a 5 GB TPC5 file", 300, (path) => writeTpc5(path, 2.5e9, 0)],
  [
    "Slice it past 4 GB, and take its overview",
    300,
    async (path) => {
      const reader = await openTpc5File(path);
      const [block] = reader.channels[0].blocks;
      equal(statSync(path).size > 5e9, true);
      equal((await block.readRaw({ start: 2499 * TPC5_PIECE, count: TPC5_PIECE }))[0], 4 * 2499);
      equal((await block.readOverview({ width: 2000 })).min.length, 2000);
      await reader.close();
    },
  ],
];

export const largeTasks: Tasks = {
  large: async (index, path) => ({
    milliseconds: await timeOf(() => STEPS[Number(index)][2](path)),
    peak: peakMegabytes(),
  }),
};

export function reportLargeFiles(): void {
  printHeading("Work", "Time", "Peak MB", "Limit");
  const path = scratchPath("large");
  for (const [index, [work, limit]] of STEPS.entries()) {
    const { milliseconds, peak } = inChild<{ milliseconds: number; peak: number }>(
      "large",
      index,
      path,
    );
    printRow(
      work,
      `${(milliseconds / 1000).toFixed(1)} s`,
      peak,
      `${limit}: ${peak < limit ? "met" : "**missed**"}`,
    );
  }
}
