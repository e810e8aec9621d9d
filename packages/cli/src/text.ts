import type { Diagnostic } from "@caps/core";

/** A number with thousands separators, and at most `decimals` decimals. */
export function number(value: number, decimals: number = 3): string {
  return value.toLocaleString("en-US", { maximumFractionDigits: decimals });
}

/** A count and its noun: "1 track", "80 tracks". */
export function count(value: number, noun: string, plural: string = `${noun}s`): string {
  return `${number(value)} ${value === 1 ? noun : plural}`;
}

const SI_PREFIXES = ["p", "n", "µ", "m", "", "k", "M", "G", "T"];

/** A value with the SI prefix that suits it: "24.027429 MHz". Seconds never become kiloseconds. */
export function quantity(value: number, unit: string, decimals: number = 6): string {
  const wanted =
    value === 0 || !Number.isFinite(value) ? 0 : Math.floor(Math.log10(Math.abs(value)) / 3);
  const power = Math.max(-4, Math.min(unit === "s" ? 0 : 4, wanted));
  return `${number(value / 1000 ** power, decimals)} ${SI_PREFIXES[power + 4]}${unit}`;
}

/** One line for a diagnostic. */
export function diagnosticLine({ severity, code, offset, message }: Diagnostic): string {
  return `${severity} ${code}${offset === null ? "" : ` at byte ${offset}`}: ${message}`;
}
