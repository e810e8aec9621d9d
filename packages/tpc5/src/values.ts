import { checkInteger, resolveRange, type SampleRange } from "@caps/core";
import { scaleWords } from "./scale.ts";
import type { ChannelHeader, RawSamples, Tpc5Block, Tpc5Scaling } from "./types.ts";

/** Writes the values of `raw` to `output` from index `at`. */
export type Converter<Output> = (raw: RawSamples, output: Output, at: number) => void;

const copy: Converter<Float64Array> = (raw, output, at) => output.set(raw, at);

export function physicalConverter({ scaling }: ChannelHeader): Converter<Float64Array> {
  return scaling ? (raw, output, at) => scaleWords(raw, output, at, scaling) : copy;
}

function scalingOf({ scaling, name, kind }: ChannelHeader, wanted: string): Tpc5Scaling {
  if (scaling) return scaling;
  throw new RangeError(
    `The channel "${name}" is ${kind}, so it has physical values but no ${wanted}.`,
  );
}

export function voltsConverter(channel: ChannelHeader): Converter<Float64Array> {
  // Adding -0 changes no number, not even the sign of a zero.
  return physicalConverter({
    ...channel,
    scaling: {
      ...scalingOf(channel, "volts"),
      voltToPhysicalFactor: 1,
      voltToPhysicalConstant: -0,
    },
  });
}

/**
 * A channel's markers from the lowest bit: their names, or `M1`, `M2` and so on where they have none.
 * @example
 * ```ts
 * const names = markersOf((await decodeTpc5(bytes)).channels[0]);
 * ```
 * @group Values
 */
export function markersOf(channel: ChannelHeader): string[] {
  return markerBits(channel).map((_, i) => channel.markerNames[i] || `M${i + 1}`);
}

const markerBits = ({ scaling }: ChannelHeader): number[] =>
  [...Array(16).keys()].filter((bit) => ((scaling?.markerMask ?? 0) >> bit) & 1);

export const LOST_MARKER = 255;

export function markerConverter(
  channel: ChannelHeader,
  marker: string | number,
): Converter<Uint8Array> {
  const names = markersOf(channel);
  const bit = markerBits(channel)[typeof marker === "number" ? marker : names.indexOf(marker)];
  if (bit === undefined)
    throw new RangeError(`marker is ${marker}, but the channel has ${names.join(", ") || "none"}.`);
  return (words, output, at) => {
    for (let i = 0; i < words.length; i++) output[at + i] = (words[i] >> bit) & 1;
  };
}

/**
 * Which samples to read, and where to.
 * @group Values
 */
export interface ValueOptions<Values> extends SampleRange {
  /** An array to fill, at least `count` long. The result is then a view of it. */
  into?: Values;
}

type Output = RawSamples | Float64Array | Uint8Array;

export function outputFor<Values extends Output>(
  Type: { new (length: number): Values; name: string },
  count: number,
  into: Values | undefined,
): Values {
  if (!into) return new Type(count);
  if (!(into instanceof Type)) throw new RangeError(`into must be a ${Type.name}.`);
  checkInteger("into.length", into.length, count);
  return into.subarray(0, count) as Values;
}

function convertBlock<Values extends Output>(
  block: Tpc5Block,
  options: ValueOptions<Values>,
  Type: new (length: number) => Values,
  convert: Converter<Values>,
  lostValue: number,
): Values {
  const { start, end } = resolveRange(options, block.raw.length);
  const output = outputFor(Type, end - start, options.into);
  convert(block.raw.subarray(start, end), output, 0);
  for (const lost of block.lostRanges)
    output.fill(lostValue, Math.max(lost.start - start, 0), Math.max(lost.end - start, 0));
  return output;
}

/**
 * A decoded block in its channel's unit. Lost samples are `NaN`.
 * @example
 * ```ts
 * const [channel] = (await decodeTpc5(bytes)).channels;
 * const values = physicalValues(channel, channel.blocks[0]);
 * ```
 * @group Values
 */
export function physicalValues(
  channel: ChannelHeader,
  block: Tpc5Block,
  options: ValueOptions<Float64Array> = {},
): Float64Array {
  return convertBlock<Float64Array>(
    block,
    options,
    Float64Array,
    physicalConverter(channel),
    Number.NaN,
  );
}

/**
 * A decoded block of a measured channel, in volts. Lost samples are `NaN`.
 * @example
 * ```ts
 * const [channel] = (await decodeTpc5(bytes)).channels;
 * const volts = voltValues(channel, channel.blocks[0], { count: 100 });
 * ```
 * @group Values
 */
export function voltValues(
  channel: ChannelHeader,
  block: Tpc5Block,
  options: ValueOptions<Float64Array> = {},
): Float64Array {
  return convertBlock<Float64Array>(
    block,
    options,
    Float64Array,
    voltsConverter(channel),
    Number.NaN,
  );
}

/**
 * One marker of a decoded block: 0 or 1, and 255 where lost.
 * @param marker Its name, or its place among the channel's markers, from 0.
 * @example
 * ```ts
 * const [channel] = (await decodeTpc5(bytes)).channels;
 * const levels = markerValues(channel, channel.blocks[0], 0);
 * ```
 * @group Values
 */
export function markerValues(
  channel: ChannelHeader,
  block: Tpc5Block,
  marker: string | number,
  options: ValueOptions<Uint8Array> = {},
): Uint8Array {
  return convertBlock<Uint8Array>(
    block,
    options,
    Uint8Array,
    markerConverter(channel, marker),
    LOST_MARKER,
  );
}
