import { concatBytes } from "@caps/core";
import {
  checkVssp,
  createVsspWriter,
  decodeVssp,
  decodeVsspHeader,
  encodeVssp,
  encodeVsspHeader,
  isVssp,
  openVssp,
  unpackCodes,
} from "@caps/vssp";
import { capsErrorOf, findings } from "@support/errors";
import { describe, expect, test } from "vitest";
import { file, frame, header, payloadOf } from "./recordings.ts";

const mode = { sampleRateHz: 40_000, bitsPerSample: 1, channelCount: 1 };
const secondsOf = ({ frames }) =>
  frames.filter(({ suspect }) => !suspect).map(({ header }) => header.secondOfDay);

describe("headers", () => {
  test("a minimal one gets defaults, and format 21 when it needs it", () => {
    expect(encodeVsspHeader({ ...mode, utc: "2024-03-05T12:34:56Z", versionMajor: 0 })).toEqual(
      header(45_296),
    );
    expect(
      decodeVsspHeader(
        encodeVsspHeader({ ...mode, sampleRateHz: 3e6, channelCount: 8, year: 2127 }),
      ),
    ).toMatchObject({
      sampleRateHz: 3e6,
      channelCount: 8,
      year: 2127,
      errorFlag: null,
      aux: { format: 21 },
    });
  });

  test.each(
    [0, 1, 2, 21, 85, 170, 33].flatMap((format) => [0, 4, 20, 255].map((size) => [format, size])),
  )("aux format %d of %d bytes keeps every byte", (format, size) => {
    const bytes = concatBytes([
      header(7, { modeBits: 0b01011 }).subarray(0, 12),
      payloadOf(format, size).map((byte) => (byte < 64 ? 0 : byte)),
    ]);
    bytes[10] = size;
    bytes.subarray(12).set([format, 9, 2].slice(0, size));
    expect(encodeVsspHeader(structuredClone(decodeVsspHeader(bytes)))).toEqual(bytes);
  });

  test.each([
    [{ sampleRateHz: 1.5e6 }, "sampleRateHz"],
    [{ channelCount: 2, variant: "vssp" }, "aux format 21"],
    [{ bitsPerSample: 3 }, "bitsPerSample"],
    [{ year: 2064, aux: { format: 0 } }, "year"],
    [{ year: 2023, dayOfYear: 366 }, "dayOfYear"],
    [{ utc: "2023-02-30" }, "utc"],
    [{ utc: "2023-02-03T00:00:00.5Z" }, "whole second"],
    [{ channelCount: 2, errorFlag: true }, "errorFlag"],
    [{ aux: { format: 2, lowPassMHz: 0, hostName: "ninechars" } }, "aux.hostName"],
  ])("%j is refused", (fields, message) => {
    expect(() => encodeVsspHeader({ ...mode, ...fields })).toThrow(RangeError);
    expect(() => encodeVsspHeader({ ...mode, ...fields })).toThrow(message);
  });

  test.each([
    [frame(1, { sync: 0x8d }), "unsupported", /VSSP64/],
    [frame(1, { format: 22 }), "unsupported", /format 22/],
    [new Uint8Array(0), "unrecognised", /no K5 header/],
    [new Uint8Array(9000).fill(0xff), "unrecognised", /no K5 header/],
  ])("input %# is refused", (bytes, code, message) => {
    expect(isVssp(bytes)).toBe(false);
    expect(capsErrorOf(() => decodeVssp(bytes, { recover: true }))).toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  test("a dateless recording passes midnight into the new year", () => {
    const bytes = file(...[86_399, 0].map((second) => frame(second, { sync: 0x8b })));
    expect(decodeVssp(bytes).frames[1].utcSeconds).toBeNull();
    expect(decodeVssp(bytes, { date: "2023-12-31" })).toMatchObject({
      frames: [{}, { utcSeconds: Date.UTC(2024, 0) / 1000 }],
      diagnostics: [],
    });
  });
});

describe("damage", () => {
  const short = (second, by = 4) => frame(second).subarray(0, -by);
  const withBytes = (bytes, at, inner) =>
    concatBytes([bytes.subarray(0, at), inner, bytes.subarray(at + inner.length)]);
  const junk = (length) => payloadOf(999, length);

  test.each(
    [
      [
        "two slips in a row",
        file(1, short(2), short(3), 4, 5),
        ["error slip", "error slip"],
        [1, 4, 5],
      ],
      [
        "a slip in a frame with a false header",
        file(1, withBytes(short(2), 900, header(3)), 3, 4),
        ["error slip"],
        [1, 3, 4],
      ],
      [
        "a slip before a cut frame",
        file(1, short(2), short(3, 4000)),
        ["error slip", "warning cut-last-frame"],
        [1, 3],
      ],
      [
        "surplus FF bytes",
        file(1, 2, new Uint8Array(4).fill(0xff), 3),
        ["error surplus-bytes"],
        [1, 3],
      ],
      [
        "a damaged first sync",
        file(withBytes(frame(1), 0, junk(2)), 2, 3),
        ["error damaged-sync"],
        [2, 3],
      ],
      [
        "a damaged last sync",
        file(1, withBytes(short(2, 99), 0, junk(2))),
        ["error damaged-sync"],
        [1],
      ],
      [
        "a wiped header",
        file(1, withBytes(frame(2), 0, new Uint8Array(32)), 3),
        ["error damaged-sync"],
        [1, 3],
      ],
      [
        "a wrong rate in the first header",
        file(frame(1, { modeBits: 16 }), 2, 3),
        ["error slip"],
        [2, 3],
      ],
      ["one wrong time", file(1, 2, 4099, 4, 5), ["error time-jump"], [1, 2, 4, 5]],
      ["a wrong first time", file(4097, 2, 3), ["error time-jump"], [2, 3]],
      [
        "a mode change",
        file(1, header(2, { modeBits: 1 }), junk(20_000)),
        ["error mode-change"],
        [1, 2],
      ],
      [
        "a VSSP64 header mid-file",
        file(1, frame(2, { sync: 0x8d }), 3),
        ["error unsupported"],
        [1, 3],
      ],
      ["bytes at the end", file(1, 2, junk(50)), ["warning trailing-bytes"], [1, 2]],
      [
        "long junk with a false header",
        file(withBytes(junk(600_000), 9, header(77)), 1, 2),
        ["warning leading-junk"],
        [1, 2],
      ],
    ].map(([name, ...rest]) => ({ name, rest })),
  )("$name", async ({ rest: [bytes, expected, seconds] }) => {
    const decoded = decodeVssp(bytes, { recover: true });
    expect([findings(decoded), secondsOf(decoded)]).toEqual([expected, seconds]);
    expect(findings(await openVssp(new Blob([bytes]), { recover: true }))).toEqual(expected);
    if (expected[0].startsWith("error"))
      expect(`error ${capsErrorOf(() => decodeVssp(bytes)).code}`).toBe(expected[0]);
  });

  test("a check finds a slip that is hidden in a cut last frame, and counts past the cap", async () => {
    const report = await checkVssp(file(1, 3, 5, short(6, 3000), short(7, 4000)), {
      maxDiagnostics: 1,
    });
    expect(report).toMatchObject({
      counts: { slip: 1, "cut-last-frame": 1, "missing-second": 2 },
      lostSeconds: 3,
    });
  });

  test("a suspect frame is not written out as sound", () => {
    expect(() => encodeVssp(decodeVssp(file(1, junk(4), 2), { recover: true }))).toThrow(
      "frames[0] is suspect",
    );
  });
});

test("the streaming writer takes pieces that split bytes and seconds, across new year", async () => {
  const expected = file(frame(86_399, { day: 366 }), frame(0, { day: 1, year: 25 }));
  const codes = concatBytes(decodeVssp(expected).frames.map((frame) => unpackCodes(frame)[0]));
  const first = { ...mode, utc: new Date("2024-12-31T23:59:59Z"), versionMajor: 0 };
  const parts = [];
  const writer = createVsspWriter({ write: (part) => parts.push(part) }, first);
  for (let at = 0; at < codes.length; at += 777)
    await writer.writeCodes([codes.subarray(at, at + 777)]);
  await writer.close();
  expect(String(concatBytes(parts))).toBe(String(expected));
  expect(String(encodeVssp({ header: first, codes: [codes] }))).toBe(String(expected));

  const unfinished = createVsspWriter({ write() {} }, first);
  await unfinished.writeCodes([[1]]);
  await expect(unfinished.close()).rejects.toThrow("1 bits into a byte");
});
