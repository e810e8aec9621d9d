import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { decodeLatin1 } from "@caps/core";
import {
  busValues,
  decodeStf,
  decodeStfRecords,
  edgesOf,
  encodeStf,
  encodeStfRecords,
  signalsOf,
  stfToSigrok,
  stfToVcd,
} from "@caps/stf";
import { compress, decompress } from "@caps/stf/lzo";
import { openStfFile } from "@caps/stf/node";
import { collect, collectBytes } from "@support/collect";
import {
  corpusPath,
  describeCorpus,
  describeWith,
  hasCorpus,
  readCorpus,
  readCorpusJson,
  scratchFolder,
  sha256,
} from "@support/conformance";
import { findPython, findTool, runTool } from "@support/tools";
import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import { pairs } from "./files.ts";

const hashRuns = (runs) =>
  sha256(Buffer.from(runs.map(([sample, value]) => `${sample} ${value}\n`).join("")));
const settingsText = (bytes) => decodeLatin1(bytes.subarray(0, bytes.indexOf(0, 16))).trimEnd();

async function denseHash(capture) {
  const hash = createHash("sha256");
  const members = unzipSync(await collectBytes(stfToSigrok(capture)));
  for (let i = 1; members[`logic-1-${i}`]; i++) hash.update(members[`logic-1-${i}`]);
  return hash.digest("hex");
}

describeCorpus("the STF corpus", () => {
  const { files, bench } = readCorpusJson("stf/expected.json");

  test.each(Object.entries(files))("%s", async (name, expected) => {
    const bytes = readCorpus(`stf/${name}`);
    const capture = decodeStf(bytes);
    const { sampleCount, samplePeriodNs, triggerSample } = expected;
    expect(capture).toMatchObject({
      sampleCount,
      samplePeriodNs,
      triggerSample,
      lostRanges: [],
      createdAtSeconds: expected.settings.DateTime,
    });
    expect(capture.diagnostics.map(({ code }) => code)).toEqual(
      name.includes("out-of-range") ? ["trigger-out-of-range"] : [],
    );
    const singles = signalsOf(capture).filter(({ inputs }) => inputs.length === 1);
    expect(singles).toEqual(
      expected.names.map((name, i) => ({ name, inputs: [expected.inputs[i]] })),
    );
    expect(hashRuns(pairs(capture.runs))).toBe(expected.runsSha256);
    expect(expected.inputs.map((input) => edgesOf(capture, input).sample.length)).toEqual(
      expected.transitions,
    );
    const buses = capture.traces.filter(({ type }) => type === "bus");
    expect(buses.map((bus) => [bus.name, hashRuns(pairs(busValues(capture, bus)))])).toEqual(
      (expected.buses ?? []).map((bus) => [bus.name, bus.runsSha256]),
    );
    if (sampleCount < 2e7) expect(await denseHash(capture)).toBe(expected.denseSha256);

    const reader = await openStfFile(corpusPath(`stf/${name}`));
    expect(hashRuns((await collect(reader.batches())).flatMap(({ runs }) => pairs(runs)))).toBe(
      expected.runsSha256,
    );
    await reader.close();

    const again = encodeStf(capture);
    expect(settingsText(again)).toBe(settingsText(bytes));
    expect(hashRuns(pairs(decodeStf(again).runs))).toBe(expected.runsSha256);

    const { settings, records } = decodeStfRecords(bytes);
    const plain = (all) => Array.from(all, ({ packed }) => sha256(decompress(packed)));
    // Where the corpus uses our kind of chunk info, computing it must give the same bytes.
    const isOurKind = expected.chunkMinMax === "andor";
    const rewritten = Array.from(records, ({ chunks }) => ({
      chunks: chunks.map((chunk) => (isOurKind ? { ...chunk, info: undefined } : chunk)),
    }));
    expect(rewritten).toHaveLength(expected.records);
    expect(plain(decodeStfRecords(encodeStfRecords(settings, rewritten)).records)).toEqual(
      plain(records),
    );
  });

  test.each(Object.entries(bench))("%s", (name, { sampleCount, runCount }) => {
    const capture = decodeStf(readCorpus(`stf/${name}`));
    expect([capture.sampleCount, capture.runs.start.length]).toEqual([sampleCount, runCount]);
  });

  test("all 86 streams from liblzo2 decode", () => {
    const vectors = Object.entries(readCorpusJson("lzo/manifest.json").vectors);
    const cases = vectors.flatMap(([name, { rawSha256 }]) =>
      ["lzo1", "lzo999"].map((level) => [`lzo/${name}.${level}`, rawSha256]),
    );
    expect(cases).toHaveLength(86);
    expect(cases.map(([path]) => [path, sha256(decompress(readCorpus(path)))])).toEqual(cases);
  });

  test.each(["200mhz", "spi", "uart", "usb"])(
    "the %s payload compresses within 5%% of level 1",
    (name) => {
      expect(compress(readCorpus(`lzo/stf-${name}.raw`)).length).toBeLessThanOrEqual(
        1.05 * readCorpus(`lzo/stf-${name}.lzo1`).length,
      );
    },
  );
});

const python = findPython("lzo");
describeWith(hasCorpus && python, "the corpus and python3-lzo", "liblzo2", () => {
  test.each(Object.entries(readCorpusJson("lzo/manifest.json").vectors))(
    "decodes our %s",
    (name, { rawBytes, rawSha256 }) => {
      const script = `import lzo, sys; sys.stdout.buffer.write(lzo.decompress(sys.stdin.buffer.read(), False, ${rawBytes + 1}))`;
      expect(sha256(runTool(python, ["-c", script], compress(readCorpus(`lzo/${name}.raw`))))).toBe(
        rawSha256,
      );
    },
  );
});

describeWith(
  hasCorpus && findTool("sigrok-cli") && findTool("vcd2fst"),
  "the corpus, sigrok-cli and gtkwave",
  "other readers",
  () => {
    const { files } = readCorpusJson("stf/expected.json");
    async function exported(name, exporter, extension, options) {
      const path = join(scratchFolder(), `capture.${extension}`);
      writeFileSync(
        path,
        await collectBytes(exporter(decodeStf(readCorpus(`stf/${name}`)), options)),
      );
      return path;
    }

    test.each(Object.entries(files).filter(([, { protocol }]) => protocol))(
      "sigrok decodes the protocol in %s",
      async (name, { protocol, samplePeriodNs }) => {
        const decoded = (...input) =>
          sha256(runTool("sigrok-cli", [...input, ...protocol.args.split(" ")]));
        expect(decoded("-i", await exported(name, stfToSigrok, "sr"))).toBe(protocol.sha256);
        // sigrok samples a VCD once per time unit, which moves where a decoder looks within a bit.
        const unitsPerSample = String(samplePeriodNs).replace(/0+$/, "");
        expect(
          decoded(
            "-I",
            `vcd:downsample=${unitsPerSample}`,
            "-i",
            await exported(name, stfToVcd, "vcd"),
          ),
        ).toBe(protocol.sha256);
      },
    );

    test.each(["gen-bus-lcd.stf", "gen-names-escaped.stf", "gen-idle-2p37-sparse.stf"])(
      "GTKWave keeps every change of %s",
      async (name) => {
        const path = await exported(name, stfToVcd, "vcd");
        runTool("vcd2fst", [path, `${path}.fst`]);
        const count = (vcd) =>
          [/^#\d+$/gm, /^[01]\S+$/gm, /^b[01]+ /gm, /^\$var /gm].map(
            (line) => String(vcd).match(line)?.length,
          );
        expect(count(runTool("fst2vcd", [`${path}.fst`]))).toEqual(count(runTool("cat", [path])));
      },
    );

    test("sigrok reads a bus written as bits", async () => {
      const path = await exported("gen-bus-lcd.stf", stfToVcd, "vcd", { buses: "bits" });
      expect(String(runTool("sigrok-cli", ["-I", "vcd", "-i", path, "--show"]))).toMatch(
        /DATA_3.*sample count: 31648352/s,
      );
    });
  },
);
