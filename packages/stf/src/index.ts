/**
 * Read and write ASIX SIGMA logic analyser captures.
 * @module @caps/stf
 */
export {
  type AbortOptions,
  type ByteSink,
  type ByteSource,
  type Bytes,
  CapsError,
  type CodePage,
  type Diagnostic,
  type HttpSourceOptions,
  httpSource,
  isCapsError,
  type RecoverOptions,
  type SampleRange,
  type SampleSpan,
  type SourceInput,
} from "@caps/core";
export { samplesPerTick } from "./clock.ts";
export type { StfCode } from "./codes.ts";
export { type DecodeStfOptions, decodeStf } from "./decode.ts";
export { createStfWriter, encodeStf, type StfInput, type StfWriter } from "./encode.ts";
export type { StfChunk, StfChunkInfo } from "./encode-record.ts";
export type { StfHeaderInput } from "./encode-settings.ts";
export type { EncodeStfOptions, StfRunsInput } from "./encoder.ts";
export { stfToCsv } from "./export/csv.ts";
export { cutStf } from "./export/cut.ts";
export type { StfExportOptions } from "./export/selection.ts";
export { type SigrokOptions, stfToSigrok } from "./export/sigrok.ts";
export { stfToVcd, type VcdOptions } from "./export/vcd.ts";
export { isStf } from "./header.ts";
export { openStf, type StfReader } from "./open.ts";
export {
  decodeStfRecords,
  encodeStfRecords,
  type StfContainer,
  type StfRecord,
} from "./records.ts";
export {
  busValues,
  type DenseOptions,
  denseSamples,
  edgesOf,
  inputKind,
  type StfEdges,
  sampleTimePicoUnits,
  signalsOf,
  valueAt,
} from "./signals.ts";
export type {
  LzoCodec,
  ReadStfOptions,
  StfBatch,
  StfCapture,
  StfClock,
  StfClockScheme,
  StfHeader,
  StfRuns,
  StfSetting,
  StfSignal,
  StfTrace,
} from "./types.ts";
