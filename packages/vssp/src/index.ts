/**
 * Read and write K5/VSSP and VSSP32 VLBI recordings.
 * @module @caps/vssp
 */
export {
  type AbortOptions,
  type ByteSink,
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
export type { VsspSegment } from "./axis.ts";
export type { VsspCode } from "./codes.ts";
export { decodeVssp, isVssp } from "./decode.ts";
export {
  createVsspWriter,
  encodeVssp,
  type VsspFrameInput,
  type VsspInput,
  type VsspWriter,
} from "./encode.ts";
export { encodeVsspHeader, type VsspHeaderInput } from "./encode-header.ts";
export { cutVssp } from "./export/cut.ts";
export { type NpyOptions, vsspToNpy } from "./export/npy.ts";
export type { GapOptions, VsspExportOptions } from "./export/selection.ts";
export { planVdif, type VdifOptions, type VdifPlan, vsspToVdif } from "./export/vdif.ts";
export { decodeVsspHeader } from "./header.ts";
export { defaultLevels, type QuantiseOptions, quantise } from "./levels.ts";
export {
  type BlockOptions,
  type FillOptions,
  openVssp,
  type PackedBlock,
  type VsspBlock,
  type VsspReader,
} from "./open.ts";
export { packCodes } from "./pack.ts";
export { powerSpectrum, type SpectrumOptions, type VsspSpectrum } from "./spectrum.ts";
export { checkVssp, levelHistograms, type VsspReport } from "./statistics.ts";
export type {
  AuxBytes,
  EmptyAux,
  ExtendedAux,
  FillerAux,
  FilterAux,
  HostAux,
  OtherAux,
  ReadVsspOptions,
  StationAux,
  VsspAux,
  VsspFrame,
  VsspFrameInfo,
  VsspHeader,
  VsspMode,
  VsspRecording,
} from "./types.ts";
export {
  type LevelOptions,
  type PackedSamples,
  type UnpackOptions,
  unpackCodes,
  unpackLevels,
} from "./unpack.ts";
