const PREFIXES = ["p", "n", "µ", "m", "", "k", "M", "G"];
const NO_PREFIX = 4;

/** The SI prefix that suits a value, and its factor. */
export function prefixFor(value: number): [prefix: string, factor: number] {
  const thousands = Math.floor(Math.log10(Math.abs(value) || 1) / 3) || 0;
  const index = Math.min(Math.max(thousands + NO_PREFIX, 0), PREFIXES.length - 1);
  return [PREFIXES[index], 1000 ** (index - NO_PREFIX)];
}

export const number = (value: number, maximumSignificantDigits = 15): string =>
  value.toLocaleString("en-US", { maximumSignificantDigits });

/** Such as "2.5 MHz". Long times stay in seconds. */
export function quantity(value: number, unit: string, digits = 6): string {
  const [prefix, factor] = unit === "s" && Math.abs(value) >= 1 ? ["", 1] : prefixFor(value);
  return `${number(value / factor, digits)} ${prefix}${unit}`;
}

/** An ISO time, with spaces for a line to break at and without a fraction that is zero. */
export const readableTime = (iso: string | null | undefined): string | null =>
  iso
    ?.replace("T", " ")
    .replace(/\.0+(?!\d)/, "")
    .replace(/Z$/, " UTC") ?? null;
