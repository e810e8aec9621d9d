import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import {
  createKryofluxDecoder,
  decodeKryoflux,
  decodeKryofluxBlocks,
  encodeKryoflux,
  encodeKryofluxBlocks,
  isKryoflux,
} from "@caps/kryoflux";
import { readKryofluxDisk } from "@caps/kryoflux/node";
import {
  corpusPath,
  describeCorpus,
  readCorpus,
  readCorpusJson,
  scratchFolder,
  sha256,
} from "@support/conformance";
import { capsErrorOf, findings } from "@support/errors";
import { expect, test } from "vitest";
import { file, turns } from "./streams.ts";

describeCorpus("the KryoFlux corpus", () => {
  const { files } = readCorpusJson("kryoflux/expected.json");
  const decode = (name) => decodeKryoflux(readCorpus(`kryoflux/${name}`));

  test.each(Object.entries(files))("%s", (name, { flux, air, fileSha256 }) => {
    const bytes = readCorpus(`kryoflux/${name}`);
    const stream = decodeKryoflux(bytes);
    expect(isKryoflux(bytes)).toBe(true);
    expect(stream.diagnostics).toEqual([]);
    expect([stream.flux.length, sha256(stream.flux)]).toEqual([flux.count, flux.sha256]);
    expect([stream.sampleClockHz, stream.indexClockHz]).toEqual([air.sck, air.ick]);
    expect(stream.revolutions.length).toBeGreaterThan(0);
    for (const { ticks, indexClockTicks } of stream.revolutions) {
      expect(Math.abs(ticks - (indexClockTicks * air.sck) / air.ick)).toBeLessThanOrEqual(64);
    }
    if (name.startsWith("hw-")) {
      expect(stream.indexes).toEqual(
        air.indexes.map((index) => ({
          fluxIndex: index.fluxPosition,
          offsetTicks: index.preIndexTicks,
        })),
      );
      expect(stream.revolutions.map(({ ticks }) => ticks)).toEqual(air.revolutionTicks);
      for (const [i, { rpm }] of stream.revolutions.entries())
        expect(rpm).toBeCloseTo(air.rpm[i], 9);
    }

    expect(sha256(encodeKryofluxBlocks(decodeKryofluxBlocks(bytes)))).toBe(fileSha256);
    const again = decodeKryoflux(encodeKryoflux(stream));
    expect(sha256(again.flux)).toBe(flux.sha256);
    for (const field of ["info", "indexes", "indexCounters", "revolutions", "diagnostics"]) {
      expect(again[field]).toEqual(stream[field]);
    }
  });

  test("indexes among overflows are at the instants their writer was given", () => {
    const name = "made-gw-overflow/track00.0.raw";
    const { flux, indexes } = decode(name);
    const instants = indexes.map(({ fluxIndex, offsetTicks }) =>
      flux.subarray(0, fluxIndex).reduce((a, b) => a + b, offsetTicks),
    );
    expect(instants).toEqual(files[name].writerInput.indexTicks);
  });

  test("hard sectors are classed as HxC classes them", () => {
    const name = "made-hxc-northstar-hardsector/track00.0.raw";
    const { hardSectors, revolutions } = decode(name);
    const main = files[name].hxc.indexes.flatMap(({ kind }, i) => (kind === "main" ? [i] : []));
    expect(hardSectors).toEqual({ count: 10, indexHoles: main });
    expect(revolutions.map(({ rpm }) => Math.round(rpm))).toEqual([300, 300, 300]);
  });

  test("a real capture decodes the same a byte at a time", () => {
    const bytes = readCorpus("kryoflux/hw-cpc/track39.0.raw");
    const decoder = createKryofluxDecoder();
    for (let i = 0; i < bytes.length; i++) decoder.push(bytes.subarray(i, i + 1));
    const hashed = (stream) => ({ ...stream, flux: sha256(stream.flux) });
    expect(hashed(decoder.end())).toEqual(hashed(decodeKryoflux(bytes)));
  });

  test("folders are read under their real names", async () => {
    const read = (name, options) => readKryofluxDisk(corpusPath(`kryoflux/${name}`), options);
    expect((await read("gw-pc360k")).tracks).toHaveLength(80);
    expect((await read("hw-bk0010")).tracks).toMatchObject([{ cylinder: 79, head: 0 }]);
    expect(findings(await read("hw-q1"))).toEqual(Array(2).fill("warning repeated-track"));
    expect((await read("hw-q1", { prefix: "000_bin" })).tracks).toHaveLength(10);
  });
});

describeCorpus("a real capture, altered in one way", () => {
  const original = readCorpus("kryoflux/hw-cpc/track00.0.raw");
  const sound = decodeKryoflux(original);
  const blocks = [...decodeKryofluxBlocks(original)];
  const without = (type, spare = 0) =>
    encodeKryofluxBlocks(
      blocks.filter(
        (block) =>
          block.type !== type || blocks.filter((b) => b.type === type).indexOf(block) < spare,
      ),
    );
  const inserting = (block) => encodeKryofluxBlocks(blocks.toSpliced(5000, 0, block));
  const thirdIndex = blocks.flatMap(({ type }, i) => (type === "index" ? [i] : []))[2];
  const payload = new Uint8Array(0);

  test.each(
    [
      ["no StreamEnd", without("streamEnd"), ["warning missing-stream-end"], [0, 1, 2, 3, 4]],
      ["no EOF", without("eof"), ["warning missing-eof"], [0, 1, 2, 3, 4]],
      [
        "junk after EOF",
        Buffer.concat([original, Buffer.from("junk")]),
        ["warning trailing-bytes"],
        [0, 1, 2, 3, 4],
      ],
      ["cut mid-file", original.subarray(0, 150_000), ["error truncated"], [0, 1]],
      [
        "cut inside an Index block",
        encodeKryofluxBlocks(blocks.slice(0, thirdIndex + 1)).subarray(0, -5),
        ["error truncated"],
        [0],
      ],
      [
        "one flux byte lost",
        encodeKryofluxBlocks(blocks.toSpliced(85_000, 1)),
        ["error position-mismatch"],
        [2, 3, 4],
      ],
      [
        "result code 1",
        encodeKryofluxBlocks(
          blocks.map((block) => (block.type === "streamEnd" ? { ...block, resultCode: 1 } : block)),
        ),
        ["error hardware-error"],
        [0, 1, 2, 3, 4],
      ],
      [
        "unknown type 9",
        inserting({ type: "other", oobType: 9, payload }),
        ["warning unknown-block"],
        [0, 1, 2, 3, 4],
      ],
      [
        "type 0",
        inserting({ type: "other", oobType: 0, payload }),
        ["error invalid-block"],
        [0, 1, 2, 3, 4],
      ],
      ["no KFInfo", without("info"), [], [0, 1, 2, 3, 4]],
      [
        "a 300-byte KFInfo",
        inserting({ type: "info", text: "note=".padEnd(299, "x") }),
        [],
        [0, 1, 2, 3, 4],
      ],
      ["no Index", without("index"), ["warning no-revolution"], []],
      ["one Index", without("index", 1), ["warning no-revolution"], []],
    ].map(([name, ...rest]) => ({ name, rest })),
  )("$name", ({ rest: [bytes, expected, kept] }) => {
    const stream = decodeKryoflux(bytes, { recover: true });
    expect(findings(stream)).toEqual(expected);
    const turnOf = ({ flux }, { ticks, fluxStart, fluxEnd }) => [
      ticks,
      sha256(flux.subarray(fluxStart, fluxEnd)),
    ];
    expect(stream.revolutions.map((turn) => turnOf(stream, turn))).toEqual(
      kept.map((i) => turnOf(sound, sound.revolutions[i])),
    );
    if (expected[0]?.startsWith("error"))
      expect(`error ${capsErrorOf(() => decodeKryoflux(bytes)).code}`).toBe(expected[0]);
    else expect(sha256(decodeKryoflux(bytes).flux)).toBe(sha256(sound.flux));
  });
});

test("a folder may hold gzipped tracks, and a missing one is an io-error", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "track05.1.raw.gz"), gzipSync(file(...turns(1))));
  expect((await readKryofluxDisk(folder)).tracks).toMatchObject([
    { cylinder: 5, stream: { revolutions: [{ ticks: 96_000 }] } },
  ]);
  await expect(readKryofluxDisk(join(folder, "none"))).rejects.toMatchObject({ code: "io-error" });
});
