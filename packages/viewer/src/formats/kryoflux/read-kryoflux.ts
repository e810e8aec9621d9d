import {
  decodeKryoflux,
  decodeKryofluxFiles,
  type FluxHistogram,
  fluxHistogram,
  fluxToNanoseconds,
  isKryoflux,
  type KryofluxDisk,
  parseTrackName,
  type TrackFile,
} from "@caps/kryoflux";
import { decodeTrack, type Sector } from "@caps/kryoflux/disk";
import type { Opened, OpenFile, Progress } from "../../capture.ts";
import { quantity } from "../../units.ts";

export interface TrackSummary {
  name: string;
  cylinder: number;
  head: number;
  encoding: string;
  /** Of each revolution. */
  rpm: number[];
  sectors: Pick<Sector, "id" | "status">[];
}

export interface OpenedKryoflux extends Opened {
  tracks: TrackSummary[];
  /** Without a revolution, the whole stream. */
  timing(
    track: number,
    revolution?: number,
  ): { intervalsNs: Float64Array; histogram: FluxHistogram };
}

export const recognise = isKryoflux;

/** A lone stream may have any name. */
function decodeFiles(files: TrackFile[]): KryofluxDisk {
  if (files.length > 1) return decodeKryofluxFiles(files, { recover: true });
  const [{ name, bytes }] = files;
  const stream = decodeKryoflux(bytes, { recover: true });
  const place = parseTrackName(name) ?? { prefix: "", cylinder: 0, head: 0 };
  return { tracks: [{ ...place, name, stream }], diagnostics: stream.diagnostics };
}

export async function open(sources: OpenFile[], progress: Progress): Promise<OpenedKryoflux> {
  const files: TrackFile[] = [];
  for (const { name, source } of sources) {
    files.push({
      name: name.replace(/.*\//s, "").replace(/\.gz$/i, ""),
      bytes: await source.read(0, source.size),
    });
    progress(files.length / sources.length / 2);
  }
  const { tracks, diagnostics } = decodeFiles(files);
  if (tracks.length === 0) throw new Error(diagnostics[0]?.message);
  const [{ stream: first }] = tracks;
  return {
    title: "KryoFlux flux stream",
    rows: [
      ["Tracks", tracks.length],
      ["Sample clock", quantity(first.sampleClockHz, "Hz")],
      ...Object.entries(first.info).slice(0, 40),
    ],
    diagnostics: () => diagnostics,
    tracks: tracks.map(({ name, cylinder, head, stream }, i) => {
      progress(0.5 + i / tracks.length / 2);
      const { encoding, sectors } = decodeTrack(stream);
      const rpm = stream.revolutions.map((revolution) => revolution.rpm);
      return {
        name,
        cylinder,
        head,
        encoding,
        rpm,
        sectors: sectors.map(({ id, status }) => ({ id, status })),
      };
    }),
    timing: (track, revolution) => ({
      intervalsNs: fluxToNanoseconds(tracks[track].stream, { revolution }),
      histogram: fluxHistogram(tracks[track].stream, { revolution }),
    }),
  };
}
