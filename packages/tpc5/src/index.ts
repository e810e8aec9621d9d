/**
 * Read and write Elsys TPC5 and TPS5 recordings.
 * @module @caps/tpc5
 */
export {
  type AbortOptions,
  type ByteSource,
  type Bytes,
  CapsError,
  type Diagnostic,
  type HttpSourceOptions,
  httpSource,
  isCapsError,
  type RecoverOptions,
  type SampleRange,
  type SampleSpan,
  type SourceInput,
} from "@caps/core";
export type { Tpc5Code } from "./codes.ts";
export { type DecodeTpc5Options, decodeTpc5 } from "./decode.ts";
export { type BlockInput, type ChannelWithBlocks, encodeTpc5, type Tpc5Input } from "./encode.ts";
export type { BlockHeaderInput, ChannelInput, Tpc5HeaderInput } from "./encode-attributes.ts";
export { type Tpc5CsvOptions, tpc5ToCsv } from "./export/csv.ts";
export { tpc5ToNpy } from "./export/npy.ts";
export type { Tpc5ExportOptions } from "./export/selection.ts";
export type { FilePosition, SyncFile } from "./hdf5/storage.ts";
export { formatRecordingLog, parseRecordingLog } from "./log.ts";
export {
  type BlockReader,
  type ChannelReader,
  openTpc5,
  type PieceOptions,
  type ReadOptions,
  type Tpc5Piece,
  type Tpc5Reader,
} from "./open.ts";
export type { Overview, OverviewOptions } from "./overview.ts";
export { isTpc5 } from "./session.ts";
export { rangeBetween, sampleTime, startTimeNs, type TimeOptions, timeAxis } from "./time.ts";
export type {
  BlockHeader,
  ChannelHeader,
  HasExtraAttributes,
  LogAttribute,
  LogEntry,
  NumberArray,
  RawSamples,
  ReadTpc5Options,
  RecordingLog,
  Tpc5Attribute,
  Tpc5Block,
  Tpc5Channel,
  Tpc5Header,
  Tpc5Measurement,
  Tpc5Recording,
  Tpc5Scaling,
  Tpc5Texts,
} from "./types.ts";
export {
  markersOf,
  markerValues,
  physicalValues,
  type ValueOptions,
  voltValues,
} from "./values.ts";
export { createTpc5Writer, type EncodeTpc5Options, type Tpc5Writer } from "./writer.ts";
