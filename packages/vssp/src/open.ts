import {
  type AbortOptions,
  type ByteSource,
  checkInteger,
  createDiagnosticLog,
  type Diagnostic,
  type DiagnosticLog,
  readFromSource,
  resolveRange,
  type SampleRange,
  type SampleSpan,
  type SourceInput,
  toSource,
} from "@caps/core";
import { gapsBetween, piecesOf, segmentsOf, type VsspSegment } from "./axis.ts";
import { FORMAT } from "./codes.ts";
import { levelTable } from "./levels.ts";
import { samplesIn, strideBits } from "./mode.ts";
import { parseUtc } from "./time.ts";
import { readTimeline } from "./timeline.ts";
import type { ReadVsspOptions, VsspFrameInfo, VsspHeader, VsspMode } from "./types.ts";
import {
  type LevelOptions,
  prepareUnpacking,
  type Unpacking,
  type UnpackOptions,
} from "./unpack.ts";
import { unpackChannels } from "./unpack-channels.ts";

/**
 * Options of every read of samples.
 * @group Read
 */
export interface FillOptions extends AbortOptions {
  /** The value of samples in `lostRanges`. Default: the level 0, or the code 255. */
  fill?: number;
}

/**
 * Options for iterating in blocks.
 * @group Read
 */
export interface BlockOptions extends LevelOptions, FillOptions {
  /** Samples per channel in each block. Default: the length of `into`, or 131,072. */
  blockSize?: number;
}

/**
 * Consecutive samples.
 * @group Read
 */
export interface VsspBlock extends SampleSpan {
  /** One array per channel. */
  levels: Float32Array[];
}

/**
 * Consecutive samples of one frame, still packed.
 * @group Read
 */
export interface PackedBlock extends SampleSpan {
  /** The frame that holds them, and its place on the sample axis. */
  segment: VsspSegment;
  /** The bytes that they touch. Do not change them. */
  payload: Uint8Array;
  /** Samples in the first byte that come before `start`. */
  skip: number;
}

/**
 * A recording as one stream of samples, whose axis stays true across missing seconds.
 * @group Read
 */
export interface VsspReader extends VsspMode {
  /** The first sound header. */
  header: VsspHeader;
  /** Samples per channel, from the first sound frame to the last, lost ones included. */
  sampleCount: number;
  /** The time of sample 0 in seconds since 1970, or `null` for VSSP without the `date` option. */
  startUtcSeconds: number | null;
  /** Samples that no sound frame holds. They read as the fill value. */
  lostRanges: SampleSpan[];
  /** Every frame found, on the axis or not. */
  frames: VsspFrameInfo[];
  /** What opening noticed. */
  diagnostics: Diagnostic[];
  /** The first sample at or after a time. ISO 8601 text may be finer than a millisecond. */
  sampleAt(utc: string | Date): number;
  /** A sample's time as ISO 8601 text, to the nanosecond. */
  utcOf(sample: number): string;
  /** Reads any range as raw codes, one array per channel. */
  readCodes(options?: UnpackOptions<Uint8Array> & FillOptions): Promise<Uint8Array[]>;
  /** Reads any range as levels, one array per channel. */
  readLevels(options?: LevelOptions & FillOptions): Promise<Float32Array[]>;
  /** Yields a range as levels, a block at a time. With `into`, every block reuses it. */
  blocks(options?: BlockOptions): AsyncGenerator<VsspBlock>;
  /** Yields what the file holds of a range, as stored, in pieces of up to a mebibyte. Lost samples are passed over. */
  packedBlocks(options?: SampleRange & AbortOptions): AsyncGenerator<PackedBlock>;
  /** Closes the source. */
  close(): Promise<void>;
}

const READ_BYTES = 1_048_576;
const DEFAULT_BLOCK_SAMPLES = 131_072;
const LOST_CODE = 255;

/**
 * Opens a recording, reading each header but no samples. If opening fails, the source is closed.
 * @throws A `CapsError` if the input is not K5, or is damaged and `recover` is not set.
 * @example
 * ```ts
 * const reader = await openVssp(new Blob([bytes]));
 * const [levels] = await reader.readLevels({ start: 1000, count: 4096, channels: [0] });
 * await reader.close();
 * ```
 * @group Read
 */
export async function openVssp(
  input: SourceInput,
  options: ReadVsspOptions & AbortOptions = {},
): Promise<VsspReader> {
  return openWith(toSource(input), createDiagnosticLog(FORMAT, options), options, false);
}

export async function openWith(
  source: Required<ByteSource>,
  log: DiagnosticLog,
  options: ReadVsspOptions & AbortOptions,
  isThorough: boolean,
): Promise<VsspReader> {
  try {
    const timeline = await readFromSource(
      source,
      readTimeline(source.size, log, options, isThorough),
      options,
    );
    const segments = segmentsOf(timeline);
    const { header, frames } = timeline;
    const { sampleRateHz, bitsPerSample, channelCount } = header;
    const startUtcSeconds = segments[0]?.frame.utcSeconds ?? null;
    return {
      header: segments[0]?.frame.header ?? header,
      sampleRateHz,
      bitsPerSample,
      channelCount,
      sampleCount: segments.at(-1)?.end ?? 0,
      startUtcSeconds,
      lostRanges: gapsBetween(segments),
      frames,
      diagnostics: log.diagnostics,
      ...clockOf(startUtcSeconds, sampleRateHz),
      ...readersOf(source, header, segments),
      close: async () => source.close(),
    };
  } catch (error) {
    await source.close();
    throw error;
  }
}

export function requireDate(startUtcSeconds: number | null): number {
  if (startUtcSeconds !== null) return startUtcSeconds;
  throw new RangeError("VSSP headers have no date. Give the first frame's with the date option.");
}

function clockOf(
  startUtcSeconds: number | null,
  sampleRateHz: number,
): Pick<VsspReader, "sampleAt" | "utcOf"> {
  return {
    sampleAt(utc) {
      const { seconds, fraction } = parseUtc("utc", utc);
      // The margin forgives the rounding of a decimal fraction.
      return (
        (seconds - requireDate(startUtcSeconds)) * sampleRateHz +
        Math.ceil(fraction * sampleRateHz - 1e-4) +
        0
      );
    },
    utcOf(sample) {
      const intoSecond = checkInteger("sample", sample, 0) % sampleRateHz;
      const second = new Date(
        1000 * (requireDate(startUtcSeconds) + (sample - intoSecond) / sampleRateHz),
      );
      const nanoseconds = (BigInt(intoSecond) * 1_000_000_000n) / BigInt(sampleRateHz);
      return second.toISOString().replace(".000", `.${String(nanoseconds).padStart(9, "0")}`);
    },
  };
}

function readersOf(
  source: ByteSource,
  mode: VsspMode,
  segments: VsspSegment[],
): Pick<VsspReader, "readCodes" | "readLevels" | "blocks" | "packedBlocks"> {
  const sampleCount = segments.at(-1)?.end ?? 0;
  const stride = strideBits(mode);

  async function* packedBlocks(
    options: SampleRange & AbortOptions = {},
  ): AsyncGenerator<PackedBlock> {
    options.signal?.throwIfAborted();
    for (const piece of piecesOf(
      segments,
      resolveRange(options, sampleCount),
      samplesIn(READ_BYTES, mode),
    )) {
      const { start, frame } = piece.segment;
      const [firstBit, endBit] = [(piece.start - start) * stride, (piece.end - start) * stride];
      const first = Math.floor(firstBit / 8);
      const payload = await source.read(
        frame.payloadOffset + first,
        Math.ceil(endBit / 8) - first,
        options,
      );
      yield { ...piece, payload, skip: (firstBit % 8) / stride };
    }
  }

  async function read<Samples extends Uint8Array | Float32Array>(
    options: SampleRange & AbortOptions,
    fill: number,
    prepare: (count: number) => Unpacking<Samples>,
  ): Promise<Samples[]> {
    const { start, end } = resolveRange(options, sampleCount);
    const unpacking = prepare(end - start);
    let filled = 0;
    const fillUpTo = (index: number): void => {
      for (const output of unpacking.outputs) output.fill(fill, filled, index);
    };
    for await (const block of packedBlocks(options)) {
      fillUpTo(block.start - start);
      unpackChannels(
        unpacking,
        block.payload,
        block.skip,
        block.start - start,
        block.end - block.start,
      );
      filled = block.end - start;
    }
    fillUpTo(end - start);
    return unpacking.outputs;
  }

  const readLevels: VsspReader["readLevels"] = (options = {}) =>
    read(options, options.fill ?? 0, (count) =>
      prepareUnpacking<Float32Array>(
        mode,
        count,
        options,
        Float32Array,
        levelTable(mode.bitsPerSample, options.levels),
      ),
    );

  return {
    packedBlocks,
    readLevels,
    readCodes: async (options = {}) =>
      read(options, checkInteger("fill", options.fill ?? LOST_CODE, 0, 255), (count) =>
        prepareUnpacking<Uint8Array>(mode, count, options, Uint8Array, null),
      ),
    async *blocks(options = {}) {
      const span = resolveRange(options, sampleCount);
      const blockSize = checkInteger(
        "blockSize",
        options.blockSize ?? options.into?.[0]?.length ?? DEFAULT_BLOCK_SAMPLES,
        1,
      );
      for (let start = span.start; start < span.end; start += blockSize) {
        const end = Math.min(start + blockSize, span.end);
        yield { start, end, levels: await readLevels({ ...options, start, count: end - start }) };
      }
    },
  };
}
