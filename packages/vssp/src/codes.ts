import { CapsError } from "@caps/core";

export const FORMAT = "vssp";

/**
 * The codes of this package's errors and diagnostics.
 * @group Errors
 */
export type VsspCode =
  | "unrecognised"
  | "unsupported"
  | "limit-exceeded"
  | "truncated"
  | "slip"
  | "surplus-bytes"
  | "damaged-sync"
  | "mode-change"
  | "repeated-second"
  | "time-jump"
  | "missing-second"
  | "error-flag"
  | "leading-junk"
  | "cut-last-frame"
  | "trailing-bytes";

/** An error that `recover` does not get past. */
export function vsspError(code: VsspCode, offset: number | null, message: string): CapsError {
  return new CapsError({ format: FORMAT, code, offset, message });
}
