/**
 * Decode and encode the delta-compressed hits of IceCube's optical modules.
 * @module @caps/icecube-delta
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
  type SourceInput,
} from "@caps/core";
export type { IcecubeCode } from "./codes.ts";
export { type DecodeHitsOptions, decodeHits } from "./decode.ts";
export { encodeHit, encodeHits, type HitsInput } from "./encode.ts";
export { hitsToCsv, hitsToJsonl } from "./export.ts";
export type { HitSource } from "./read/chunks.ts";
export { detectContainer } from "./read/detect.ts";
export { decodeHit } from "./read/hit.ts";
export { decodeWaveform } from "./read/waveform.ts";
export { type HitStream, readHits } from "./stream.ts";
export { type HitSummary, summariseHits } from "./summary.ts";
export type {
  AtwdChargeStamp,
  ChargeStamp,
  Container,
  DecodedHits,
  DecodeHitOptions,
  EventTrigger,
  FadcChargeStamp,
  Hit,
  HitEvent,
  ReadHitsOptions,
  ReservedBits,
  Trigger,
} from "./types.ts";
export { computeChargeStamp, type Waveforms } from "./write/charge-stamp.ts";
export { type HitInput, triggerWord } from "./write/hit.ts";
export { encodeWaveform } from "./write/waveform.ts";
