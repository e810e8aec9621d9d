import { checkInteger, resolveRange, type SampleRange } from "@caps/core";
import { vsspError } from "./codes.ts";
import { checkBits, levelTable } from "./levels.ts";
import { samplesIn } from "./mode.ts";
import type { VsspMode } from "./types.ts";
import { unpackChannels } from "./unpack-channels.ts";

/**
 * Packed samples and their mode. A decoded frame is such.
 * @group Samples
 */
export interface PackedSamples {
  /** How they are packed. */
  header: Omit<VsspMode, "sampleRateHz">;
  /** The bytes. */
  payload: Uint8Array;
}

/**
 * Which samples to unpack, and where to.
 * @group Samples
 */
export interface UnpackOptions<Samples> extends SampleRange {
  /** Channel numbers from 0, in the order wanted. Default: all. */
  channels?: readonly number[];
  /** One array per channel to fill, each at least `count` long. The result is then views of them. */
  into?: readonly Samples[];
  /** The most samples to allocate, over all channels. Default 2^28. */
  maxSamples?: number;
}

/**
 * Options for unpacking to levels.
 * @group Samples
 */
export interface LevelOptions extends UnpackOptions<Float32Array> {
  /** The level of each code. Default: {@link defaultLevels}. */
  levels?: ArrayLike<number>;
}

/** A way to unpack: the chosen channels, each code's value, and the arrays to fill. */
export interface Unpacking<Samples extends Uint8Array | Float32Array = Uint8Array | Float32Array> {
  mode: PackedSamples["header"];
  channels: readonly number[];
  /** `null` for the codes themselves. */
  levels: Float32Array | null;
  outputs: Samples[];
}

export function chosenChannels(
  { channelCount }: PackedSamples["header"],
  channels: readonly number[] | undefined,
): readonly number[] {
  if (![1, 2, 4, 8, 16].includes(channelCount))
    throw new RangeError(`channelCount must be 1, 2, 4, 8 or 16, but is ${channelCount}.`);
  if (channels?.length === 0) throw new RangeError("channels is empty.");
  return (
    channels?.map((channel) => checkInteger("channels", channel, 0, channelCount - 1)) ?? [
      ...Array(channelCount).keys(),
    ]
  );
}

export function prepareUnpacking<Samples extends Uint8Array | Float32Array>(
  mode: PackedSamples["header"],
  count: number,
  { channels: wanted, into, maxSamples = 2 ** 28 }: UnpackOptions<Samples>,
  Type: { new (length: number): Samples; name: string },
  levels: Float32Array | null,
): Unpacking<Samples> {
  checkBits(mode.bitsPerSample);
  const channels = chosenChannels(mode, wanted);
  if (!into && count * channels.length > maxSamples) {
    throw vsspError(
      "limit-exceeded",
      null,
      `${count * channels.length} samples are more than maxSamples, ${maxSamples}. Choose a range, or iterate the blocks of openVssp.`,
    );
  }
  if (
    into &&
    (into.length !== channels.length ||
      into.some((array) => !(array instanceof Type) || array.length < count))
  ) {
    throw new RangeError(
      `into must be ${channels.length} of ${Type.name}, each at least ${count} long.`,
    );
  }
  const outputs = channels.map((_, i) =>
    into ? (into[i].subarray(0, count) as Samples) : new Type(count),
  );
  return { mode, channels, levels, outputs };
}

/**
 * A frame's raw codes, one array per channel.
 * @example
 * ```ts
 * const codes = unpackCodes(decodeVssp(bytes).frames[0], { channels: [0], count: 100 });
 * ```
 * @group Samples
 */
export function unpackCodes(
  { header, payload }: PackedSamples,
  options: UnpackOptions<Uint8Array> = {},
): Uint8Array[] {
  const { start, end } = resolveRange(options, samplesIn(payload.length, header));
  const unpacking = prepareUnpacking<Uint8Array>(header, end - start, options, Uint8Array, null);
  unpackChannels(unpacking, payload, start, 0, end - start);
  return unpacking.outputs;
}

/**
 * A frame's samples as signal levels, one array per channel.
 * @example
 * ```ts
 * const levels = unpackLevels(decodeVssp(bytes).frames[0], { levels: [-3, -1, 1, 3] });
 * ```
 * @group Samples
 */
export function unpackLevels(
  { header, payload }: PackedSamples,
  options: LevelOptions = {},
): Float32Array[] {
  const { start, end } = resolveRange(options, samplesIn(payload.length, header));
  const unpacking = prepareUnpacking<Float32Array>(
    header,
    end - start,
    options,
    Float32Array,
    levelTable(header.bitsPerSample, options.levels),
  );
  unpackChannels(unpacking, payload, start, 0, end - start);
  return unpacking.outputs;
}
