import { viewOf } from "@caps/core";
import {
  cutVssp,
  decodeVssp,
  encodeVssp,
  levelHistograms,
  openVssp,
  planVdif,
  powerSpectrum,
  unpackCodes,
  vsspToNpy,
  vsspToVdif,
} from "@caps/vssp";
import { collect, collectBytes } from "@support/collect";
import { createRandom } from "@support/random";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { file, frame, header } from "./recordings.ts";

const gapped = file(10, 11, 13);
const [a, b, d] = decodeVssp(gapped).frames.map((frame) => [...unpackCodes(frame)[0]]);
const axis = [...a, ...b, ...Array(40_000).fill(255), ...d];

test("any range reads true across frames and gaps, and is counted true", async () => {
  const reader = await openVssp(gapped);
  expect(reader).toMatchObject({
    sampleCount: 160_000,
    lostRanges: [{ start: 80_000, end: 120_000 }],
  });
  const property = fc.asyncProperty(
    fc.integer({ min: 1, max: 3 }),
    fc.nat(50),
    fc.oneof(fc.nat(60), fc.nat(40_000)),
    async (second, before, count) => {
      const start = 40_000 * second - before;
      const wanted = axis.slice(start, start + count);
      expect(String(await reader.readCodes({ start, count }))).toBe(String(wanted));
      const blocks = await collect(reader.blocks({ start, count, blockSize: 999, fill: 7 }));
      expect(String(blocks.map(({ levels }) => levels[0]))).toBe(
        String(wanted.map((code) => [-1, 1][code] ?? 7)),
      );
      expect([...(await levelHistograms(reader, { start, count }))[0]]).toEqual(
        [0, 1].map((code) => wanted.filter((value) => value === code).length),
      );
    },
  );
  await fc.assert(property, { seed: 11, numRuns: 40 });
  await expect(reader.readLevels({ start: 159_999, count: 2 })).rejects.toThrow(RangeError);
  await expect(reader.readLevels({ signal: AbortSignal.abort("stop") })).rejects.toBe("stop");
});

test("samples and UTC convert both ways", async () => {
  const reader = await openVssp(gapped);
  expect(reader.utcOf(120_001)).toBe("2024-03-05T00:00:13.000025000Z");
  expect(
    [
      "2024-03-05T00:00:13.000025Z",
      "2024-03-05 09:00:13.00001+09:00",
      new Date("2024-03-05T00:00:10Z"),
    ].map(reader.sampleAt),
  ).toEqual([120_001, 120_001, 0]);
});

test("opening 6 GB reads only the headers, and a read past 4 GB is right", async () => {
  const frameBytes = 32 + 32e6;
  // 2 bits, 32 MHz, 4 channels.
  const modeBits = 0b01_1001_1;
  let bytesRead = 0;
  const read = async (offset, length) => {
    bytesRead += length;
    const second = Math.floor(offset / frameBytes);
    return offset % frameBytes === 0
      ? header(second, { modeBits })
      : new Uint8Array(length).fill(second);
  };
  const reader = await openVssp({ size: 190 * frameBytes, read });
  expect([reader.frames.length, bytesRead <= 191 * 32]).toEqual([190, true]);
  expect((await reader.readCodes({ start: 180 * reader.sampleRateHz, count: 1 })).join()).toBe(
    "0,1,3,2",
  );
});

test("the spectrum has the tone's place and power, and skips gaps", async () => {
  const codes = [
    Array.from({ length: 120_000 }, (_, i) =>
      Math.round(127.5 + 100 * Math.cos((2 * Math.PI * i) / 16 + 0.1)),
    ),
  ];
  const { frames } = decodeVssp(
    encodeVssp({ header: { sampleRateHz: 40_000, bitsPerSample: 8, channelCount: 1 }, codes }),
  );
  const reader = await openVssp(encodeVssp({ frames: frames.toSpliced(1, 1) }));
  for (const [maxSegments, segments] of [
    [undefined, 78],
    [10, 10],
  ]) {
    const { power, binWidthHz, segmentCount } = await powerSpectrum(reader, { maxSegments });
    expect([power[0].indexOf(Math.max(...power[0])) * binWidthHz, segmentCount]).toEqual([
      2500,
      segments,
    ]);
    expect((power[0].reduce((x, y) => x + y) * binWidthHz) / 5000).toBeCloseTo(1, 2);
  }
});

describe("exports", () => {
  const random = createRandom(12);
  const codes = [0, 1, 2, 3].map(() => random.bytes(80_000).map((byte) => byte & 3));
  const four = encodeVssp({
    header: {
      sampleRateHz: 40_000,
      bitsPerSample: 2,
      channelCount: 4,
      utc: "2024-07-01T00:00:05Z",
    },
    codes,
  });

  test("a cut keeps headers and gaps, or repacks the chosen channels", async () => {
    expect(String(await collectBytes(cutVssp(await openVssp(gapped), { start: 40_000 })))).toBe(
      String(file(11, 13)),
    );
    const cut = await openVssp(
      await collectBytes(cutVssp(await openVssp(four), { channels: [3, 1], count: 50_000 })),
    );
    expect(String(await cut.readCodes())).toBe(
      String([3, 1].map((channel) => codes[channel].subarray(0, 50_000))),
    );
    await expect(collectBytes(cutVssp(cut, { start: 4 }))).rejects.toThrow("whole second");
  });

  test("VDIF from mid-second has the right frame number, channels and Mark 5 order", async () => {
    const reader = await openVssp(four);
    const options = {
      start: 60_001,
      count: 9000,
      channels: [2],
      payloadBytes: 1000,
      stationId: "Ab",
      mark5Order: true,
    };
    expect(planVdif(reader, options)).toMatchObject({
      start: 60_000,
      frameCount: 2,
      droppedSamples: 1001,
      mark5accessFormat: "VDIF_1000-10m1-1-2",
    });
    const bytes = await collectBytes(vsspToVdif(reader, options));
    expect([0, 4, 8, 12].map((at) => viewOf(bytes).getUint32(1032 + at, true))).toEqual([
      6, 0x31000006, 129, 0x04004162,
    ]);
    const [written] = unpackCodes({
      header: { bitsPerSample: 2, channelCount: 1 },
      payload: bytes.subarray(1064),
    });
    expect(String(written)).toBe(
      String(codes[2].slice(64_000, 68_000).map((code) => [0, 2, 1, 3][code])),
    );
  });

  test.each([
    [header(1, { modeBits: 2 }), {}, /12500 bytes a second/],
    [frame(1), { payloadBytes: 1280 }, /payloadBytes/],
    [frame(1, { sync: 0x8b }), {}, /date option/],
    [frame(1, { year: 32 }), {}, /2031/],
    [file(1, 9000), {}, /maxGapSeconds/],
  ])("VDIF case %# is refused", async (bytes, options, message) => {
    await expect(collectBytes(vsspToVdif(await openVssp(bytes), options))).rejects.toThrow(message);
  });

  test("lost samples are NaN in .npy", async () => {
    const bytes = await collectBytes(
      vsspToNpy(await openVssp(gapped), { start: 79_999, count: 2 }),
    );
    expect([...new Float32Array(bytes.buffer, 128)]).toEqual([2 * b.at(-1) - 1, Number.NaN]);
  });
});
