// One worker holds one capture. The page ends it to let go of the memory.
import { blobSource, httpSource, startsWith } from "@caps/core";
import { expose, proxy } from "comlink";
import type {
  CaptureFile,
  FormatName,
  FormatReader,
  Opened,
  OpenFile,
  Progress,
} from "../capture.ts";

interface Format {
  name: FormatName;
  /** Such a file is tried with this format first, so that no other has to load. */
  likelyFirstBytes: number[];
  load(): Promise<FormatReader>;
}

/** Those with a firm signature come first. */
const FORMATS: Format[] = [
  {
    name: "kryoflux",
    likelyFirstBytes: [0x0d],
    load: () => import("../formats/kryoflux/read-kryoflux.ts"),
  },
  { name: "stf", likelyFirstBytes: [0x53], load: () => import("../formats/stf/read-stf.ts") },
  { name: "tpc5", likelyFirstBytes: [0x89], load: () => import("../formats/tpc5/read-tpc5.ts") },
  {
    name: "icecube-delta",
    likelyFirstBytes: [0x00],
    load: () => import("../formats/icecube-delta/read-icecube-delta.ts"),
  },
  { name: "vssp", likelyFirstBytes: [0xff], load: () => import("../formats/vssp/read-vssp.ts") },
];

const HEAD_BYTES = 65_536;

async function openFile({ name, content }: CaptureFile): Promise<OpenFile> {
  const source = typeof content === "string" ? await httpSource(content) : blobSource(content);
  if (!startsWith(await source.read(0, 3), "\x1f\x8b\x08")) return { name, source };
  const packed = typeof content === "string" ? await (await fetch(content)).blob() : content;
  try {
    const plain = packed.stream().pipeThrough(new DecompressionStream("gzip"));
    return { name, source: blobSource(await new Response(plain).blob()) };
  } catch {
    throw new Error(
      `${name} is gzip data that is damaged, too large or in several parts. Unpack it first.`,
    );
  }
}

async function detect({ source }: OpenFile): Promise<[FormatName, FormatReader]> {
  if (source.size === 0) throw new Error("The file is empty.");
  const head = await source.read(0, HEAD_BYTES);
  const rank = ({ likelyFirstBytes }: Format): number => Number(likelyFirstBytes.includes(head[0]));
  for (const { name, load } of FORMATS.toSorted((a, b) => rank(b) - rank(a))) {
    const reader = await load();
    if (reader.recognise(head)) return [name, reader];
  }
  throw new Error(
    "It is not an STF, KryoFlux, TPC5, VSSP or IceCube capture, or its start is damaged.",
  );
}

let opened: Opened;

const api = {
  async open(files: CaptureFile[], progress: Progress): Promise<FormatName> {
    const sources = await Promise.all(files.map(openFile));
    // Only a disk is several files, and its first may be the one that is damaged.
    const [name, reader] =
      files.length > 1 ? [FORMATS[0].name, await FORMATS[0].load()] : await detect(sources[0]);
    opened = await reader.open(sources, progress);
    return name;
  },
  opened: () => proxy(opened),
};

export type WorkerApi = typeof api;

expose(api);
