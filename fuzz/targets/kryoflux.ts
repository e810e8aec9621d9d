import {
  createKryofluxDecoder,
  decodeKryoflux,
  decodeKryofluxBlocks,
  encodeKryoflux,
  fluxHistogram,
} from "@caps/kryoflux";
import {
  decodeDisk,
  diskToAdf,
  diskToD64,
  diskToDsk,
  diskToImg,
  fluxToScp,
  imgToKryoflux,
} from "@caps/kryoflux/disk";
import { readCorpus } from "@support/corpus";
import { createRandom } from "@support/random";
import { mutate } from "../mutate.ts";
import type { Target } from "../target.ts";

function stream(pulses: number[], info: Record<string, string> = {}): Uint8Array {
  const random = createRandom(3);
  const flux = new Uint32Array(600).map(
    () => 1 + random.below(random.below(8) ? 250 : 2 ** random.below(19)),
  );
  const indexes = pulses.map((fluxIndex) => ({ fluxIndex, offsetTicks: 0 }));
  return encodeKryoflux({ flux, indexes, info });
}

function hardSectored(): Uint8Array {
  const pulses = [0, 20, 40, 60, 70, 80, 100, 120, 140, 150, 160, 180, 200];
  const indexes = pulses.map((fluxIndex) => ({ fluxIndex, offsetTicks: 5 }));
  return encodeKryoflux({ flux: new Uint32Array(210).fill(96), indexes });
}

/** Without our own mark, a stream is read by the convention of the writer that it names. */
const unmarked = (bytes: Uint8Array): Uint8Array =>
  Buffer.from(Buffer.from(bytes).toString("latin1").replace("=caps", "=none"), "latin1");

export const kryoflux: Target = {
  fullCount: 1_000_000,
  seeds: () => [
    stream([0, 200, 400, 599]),
    hardSectored(),
    ...["KryoFlux DiskSystem", "Greaseweazle", "HxC"].map((name) =>
      unmarked(stream([10, 300, 590], { name })),
    ),
  ],
  read(bytes, recover) {
    const decoder = createKryofluxDecoder({ recover });
    for (let at = 0; at < bytes.length; at += 97) decoder.push(bytes.subarray(at, at + 97));
    fluxHistogram(decoder.end());
    if (recover) Array.from(decodeKryofluxBlocks(bytes));
  },
};

/** The start of an IBM track, taken as a whole turn, twice over. */
function shortTrack(encoding: "ibm-mfm" | "ibm-fm"): Uint8Array {
  const format = { cylinderCount: 1, headCount: 1, sectorCount: 16, sectorBytes: 128 };
  const [{ bytes }] = imgToKryoflux(createRandom(4).bytes(2048), {
    ...format,
    encoding,
    dataRateKbps: encoding === "ibm-fm" ? 125 : 250,
  });
  const turn = decodeKryoflux(bytes).flux.subarray(600, 3600);
  const indexes = [0, 3000, 6000].map((fluxIndex) => ({ fluxIndex, offsetTicks: 0 }));
  return encodeKryoflux({ flux: [...turn, ...turn, 96], indexes });
}

export const disk: Target = {
  fullCount: 1_000_000,
  seeds: () => [shortTrack("ibm-mfm"), shortTrack("ibm-fm")],
  /** Damages the flux itself, in a stream that is otherwise sound. */
  mutateInside(seed, random) {
    const { flux, indexes } = decodeKryoflux(seed);
    const narrow = Uint8Array.from(flux);
    const mutant = Uint32Array.from(mutate(narrow, random, [narrow]), (ticks) => ticks || 70_000);
    return encodeKryoflux({
      flux: mutant,
      indexes: indexes.filter(({ fluxIndex }) => fluxIndex < mutant.length),
    });
  },
  read(bytes, recover) {
    const name = "track00.0.raw";
    const tracks = [
      { name, prefix: "track", cylinder: 0, head: 0, stream: decodeKryoflux(bytes, { recover }) },
    ];
    if (!recover) return fluxToScp({ tracks });
    const sectors = decodeDisk({ tracks });
    const { encoding } = sectors.tracks[0];
    if (encoding === "amiga-mfm") return diskToAdf(sectors, { recover });
    if (encoding === "c64-gcr") return diskToD64(sectors, { recover });
    return [diskToDsk(sectors, { recover }), diskToImg(sectors, { recover })];
  },
};

/** We write neither encoding, so these seeds are the starts of tracks in the corpus. */
export const amigaAndC64: Target = {
  ...disk,
  fullCount: 50_000,
  seeds: () =>
    ["made-gw-amiga/track00.0.raw", "made-gw-c64-realflux/track00.0.raw"].map((path) => {
      const flux = decodeKryoflux(readCorpus(`kryoflux/${path}`)).flux.subarray(0, 9000);
      return encodeKryoflux({
        flux,
        indexes: [0, 8999].map((fluxIndex) => ({ fluxIndex, offsetTicks: 0 })),
      });
    }),
};
