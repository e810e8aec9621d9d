import { type CapsError, type Diagnostic, isCapsError } from "@caps/core";

/** The `CapsError` that `action` throws. Anything else fails the test. */
export function capsErrorOf(action: () => unknown): CapsError {
  try {
    action();
  } catch (error) {
    if (isCapsError(error)) return error;
    throw error;
  }
  throw new Error("Expected a CapsError, but nothing was thrown");
}

/** A result's diagnostics as `severity code` strings, for compact assertions. */
export const findings = (result: { diagnostics: readonly Diagnostic[] }): string[] =>
  result.diagnostics.map(({ severity, code }) => `${severity} ${code}`);
