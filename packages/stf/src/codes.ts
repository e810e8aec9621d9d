import { CapsError } from "@caps/core";

export const FORMAT = "stf";

/**
 * The codes of this package's errors and diagnostics.
 * @group Errors
 */
export type StfCode =
  | "unrecognised"
  | "unsupported"
  | "limit-exceeded"
  | "truncated"
  | "missing-end-marker"
  | "bad-settings"
  | "bad-record-length"
  | "bad-crc"
  | "bad-lzo"
  | "bad-record-size"
  | "timestamp-order"
  | "lost-samples"
  | "undefined-start"
  | "trigger-out-of-range"
  | "clock-mismatch"
  | "trailing-bytes";

/** An error that `recover` does not get past. */
export function stfError(code: StfCode, offset: number | null, message: string): CapsError {
  return new CapsError({ format: FORMAT, code, offset, message });
}
