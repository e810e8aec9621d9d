import { CapsError } from "@caps/core";

export const FORMAT = "tpc5";

/**
 * The codes of this package's errors and diagnostics.
 * @group Errors
 */
export type Tpc5Code =
  | "unrecognised"
  | "unsupported"
  | "limit-exceeded"
  | "io-error"
  | "truncated"
  | "bad-object"
  | "bad-chunk"
  | "bad-attribute"
  | "external-data"
  | "hdf5-crashed"
  | "missing-attribute"
  | "skipped-object"
  | "bad-xml"
  | "envelope-mismatch";

/** An error that `recover` does not get past. HDF5 hides byte offsets, so messages give paths. */
export function tpc5Error(code: Tpc5Code, message: string, cause?: unknown): CapsError {
  return new CapsError({ format: FORMAT, code, message, cause });
}
