/**
 * Read and write KryoFlux flux streams.
 * @module @caps/kryoflux
 */
export {
  type AbortOptions,
  type Bytes,
  CapsError,
  type Diagnostic,
  isCapsError,
  type RecoverOptions,
} from "@caps/core";
export { decodeKryofluxBlocks, encodeKryofluxBlocks, type KryofluxBlock } from "./blocks.ts";
export type { KryofluxCode } from "./codes.ts";
export { createKryofluxDecoder, decodeKryoflux, type KryofluxDecoder } from "./decode.ts";
export { type EncodeKryofluxOptions, encodeKryoflux, type KryofluxInput } from "./encode.ts";
export { kryofluxToCsv } from "./export/csv.ts";
export { DEFAULT_INDEX_CLOCK_HZ, DEFAULT_SAMPLE_CLOCK_HZ, isKryoflux } from "./protocol.ts";
export {
  type FluxHistogram,
  type FluxHistogramOptions,
  fluxHistogram,
  fluxToNanoseconds,
  revolutionFlux,
  type TimingOptions,
} from "./timing.ts";
export {
  decodeKryofluxFiles,
  type KryofluxDisk,
  type KryofluxDiskOptions,
  type KryofluxTrack,
  parseTrackName,
  type TrackFile,
  type TrackName,
} from "./track-files.ts";
export type {
  DecodeKryofluxOptions,
  FluxRange,
  HardSectors,
  IndexConvention,
  KryofluxIndex,
  KryofluxRevolution,
  KryofluxStream,
  TransferStatistics,
} from "./types.ts";
