import type { Diagnostic } from "@caps/core";

/**
 * How sectors are recorded.
 * @group Sectors
 */
export type EncodingName = "ibm-mfm" | "ibm-fm" | "amiga-mfm" | "c64-gcr";

/**
 * What all revolutions together say about a sector.
 *
 * - `ok`: its checksum holds, and no other good copy differs.
 * - `bad-checksum`: it fails its checksum, in the same way every time.
 * - `no-data`: it has a header and no data field.
 * - `weak`: it differs between revolutions with no copy to trust, or its timing is too poor for an XOR checksum to vouch for it.
 * - `conflicting`: different copies have good checksums.
 * @group Sectors
 */
export type SectorStatus = "ok" | "bad-checksum" | "no-data" | "weak" | "conflicting";

/**
 * What a sector's header says. Copy protection may make it disagree with where the sector is.
 * @group Sectors
 */
export interface SectorAddress {
  /** From 0. A Commodore track number is one more. */
  cylinder: number;
  /** The side. */
  head: number;
  /** The sector's number. */
  id: number;
  /** Its length is 128 × 2^`sizeCode` bytes. */
  sizeCode: number;
}

/**
 * One sector of a track.
 * @group Sectors
 */
export interface Sector extends SectorAddress {
  /** How it is recorded. */
  encoding: EncodingName;
  /** Only `ok` data can be trusted. */
  status: SectorStatus;
  /** Whether it has a deleted-data mark. */
  deleted: boolean;
  /** Its content: the best copy there is, or `null` for `no-data`. */
  data: Uint8Array | null;
  /** For `weak` and `conflicting`, each different copy, starting with `data`. */
  variants: Uint8Array[];
  /** An Amiga sector's 16-byte label. */
  label: Uint8Array | null;
  /** Where its header is, as a fraction of a turn after the index; `null` without a revolution. */
  angle: number | null;
  /** How many times it passed the head. */
  copyCount: number;
  /** How many of those had a good checksum. It is 0 for a sector that is `ok` by a vote among them. */
  goodCopyCount: number;
}

/**
 * A track's sectors.
 * @group Sectors
 */
export interface DecodedTrack {
  /** That of most sectors; `blank` if the flux has no regular timing; or else `unknown`. */
  encoding: EncodingName | "blank" | "unknown";
  /** The width of a bit cell as measured, or `null` without sectors. */
  cellNs: number | null;
  /** In order from the index. An id may repeat. */
  sectors: Sector[];
}

/**
 * Options of {@link decodeTrack}.
 * @group Sectors
 */
export interface DecodeTrackOptions {
  /** Looks for this encoding alone. Default: detected. */
  encoding?: EncodingName;
}

/**
 * A track and its place.
 * @group Sectors
 */
export interface DiskTrack extends DecodedTrack {
  /** The disk's own track number, from 0, with any double-stepping undone. */
  cylinder: number;
  /** The side. */
  head: number;
}

/**
 * A whole disk's sectors.
 * @group Sectors
 */
export interface DecodedDisk {
  /** By cylinder, then head. */
  tracks: DiskTrack[];
  /** Whether the drive took two steps for each of the disk's tracks. */
  isDoubleStepped: boolean;
}

/**
 * An image file.
 * @group Images
 */
export interface DiskImage {
  /** Its content. */
  bytes: Uint8Array<ArrayBuffer>;
  /** With `recover`, each sector that is bad or missing in it. */
  diagnostics: Diagnostic[];
}
