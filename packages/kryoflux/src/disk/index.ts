/**
 * From flux to sectors and disk images, and back.
 * @module @caps/kryoflux/disk
 */
export { type DecodeDiskOptions, decodeDisk, type FluxSet, type PlacedFlux } from "./disk.ts";
export { diskToAdf } from "./images/adf.ts";
export type { Geometry } from "./images/boot-sector.ts";
export { diskToD64 } from "./images/d64.ts";
export { diskToDsk } from "./images/dsk.ts";
export { diskToImg } from "./images/img.ts";
export type { ImageOptions } from "./images/layout.ts";
export { fluxToScp } from "./images/scp.ts";
export type { TrackFlux } from "./rotation.ts";
export {
  detectImageFormat,
  type ImageFormat,
  type ImgToKryofluxOptions,
  imgToKryoflux,
  type StreamFile,
} from "./to-flux.ts";
export { decodeTrack } from "./track.ts";
export type {
  DecodedDisk,
  DecodedTrack,
  DecodeTrackOptions,
  DiskImage,
  DiskTrack,
  EncodingName,
  Sector,
  SectorAddress,
  SectorStatus,
} from "./types.ts";
export type { IbmEncodingName } from "./write-track.ts";
