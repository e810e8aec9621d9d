import {
  type AbortOptions,
  type ByteSink,
  checkInteger,
  concatBytes,
  createWriteQueue,
} from "@caps/core";
import { encodeVsspHeader, startSecondsOf, type VsspHeaderInput } from "./encode-header.ts";
import { bytesPerSecond, strideBits } from "./mode.ts";
import { packCodes, packInto } from "./pack.ts";
import { calendarOf } from "./time.ts";

/**
 * A frame to write. A decoded one is such.
 * @group Write
 */
export interface VsspFrameInput {
  /** Its header. */
  header: VsspHeaderInput;
  /** One second of packed samples. Only the last frame may have fewer. */
  payload: Uint8Array;
  /** Must not be set: a file cannot mark doubtful samples, which would then pass for good. */
  suspect?: boolean;
}

/**
 * What {@link encodeVssp} writes: `frames`, or a `header` with `codes`. A decoded recording is one.
 * @group Write
 */
export interface VsspInput {
  /** Frames, written as they are. */
  frames?: readonly VsspFrameInput[];
  /** The first header. Later ones follow a second apart. */
  header?: VsspHeaderInput;
  /** One array of codes per channel, of any length that fills whole bytes. */
  codes?: readonly ArrayLike<number>[];
}

/** Splits a stream of packed samples into seconds, and puts a header before each. */
function createFramer(header: VsspHeaderInput): (packed: Uint8Array) => Uint8Array[] {
  const firstHeader = encodeVsspHeader(header);
  const start = startSecondsOf(header);
  const frameBytes = bytesPerSecond(header);
  let written = 0;
  return (packed) => {
    const parts: Uint8Array[] = [];
    for (let rest = packed; rest.length > 0; ) {
      const later = {
        ...header,
        ...calendarOf(start + written / frameBytes),
        utc: undefined,
        errorFlag: null,
      };
      if (written % frameBytes === 0)
        parts.push(written > 0 ? encodeVsspHeader(later) : firstHeader);
      const piece = rest.subarray(0, frameBytes - (written % frameBytes));
      parts.push(piece);
      written += piece.length;
      rest = rest.subarray(piece.length);
    }
    return parts;
  };
}

/**
 * Writes a recording.
 * @throws A `RangeError` that names any field the format cannot hold.
 * @example
 * ```ts
 * const header = { sampleRateHz: 40_000, bitsPerSample: 2, channelCount: 1 };
 * const file = encodeVssp({ header, codes: [new Uint8Array(80_000)] });
 * ```
 * @group Write
 */
export function encodeVssp({ frames, header, codes }: VsspInput): Uint8Array<ArrayBuffer> {
  if (header && codes && !frames) {
    checkInteger("codes.length", codes.length, header.channelCount, header.channelCount);
    const parts = createFramer(header)(packCodes(codes, header.bitsPerSample));
    return parts.length > 0 ? concatBytes(parts) : encodeVsspHeader(header);
  }
  if (!frames || header || codes)
    throw new RangeError("Give either frames, or a header and codes.");
  const parts = frames.flatMap(({ header, payload, suspect }, i) => {
    if (suspect)
      throw new RangeError(
        `frames[${i}] is suspect, and a file cannot mark that. Leave it out, or clear the flag.`,
      );
    const encoded = encodeVsspHeader(header);
    const full = bytesPerSecond(header);
    checkInteger(
      `frames[${i}].payload.length`,
      payload.length,
      i === frames.length - 1 ? 0 : full,
      full,
    );
    return [encoded, payload];
  });
  return concatBytes(parts);
}

/**
 * Writes samples in pieces of any length, adding a header at each second. After a failure, every call fails.
 * @group Write
 */
export interface VsspWriter {
  /** Adds codes, given as one array per channel. */
  writeCodes(codes: readonly ArrayLike<number>[], options?: AbortOptions): Promise<void>;
  /** Adds samples that are already packed. The sink receives copies. */
  writePacked(bytes: Uint8Array, options?: AbortOptions): Promise<void>;
  /** Ends the recording, which may stop within a second but not within a byte. The sink is left open. */
  close(options?: AbortOptions): Promise<void>;
}

/**
 * A streaming writer, which never holds more than the piece it is given.
 * @example
 * ```ts
 * const parts: Uint8Array[] = [];
 * const header = { sampleRateHz: 32e6, bitsPerSample: 2, channelCount: 1, utc: new Date(1e12) };
 * const writer = createVsspWriter({ write: (part) => parts.push(part) }, header);
 * await writer.writeCodes([quantise([0.3, -2.5, 1.1, 4], 2)]);
 * await writer.close();
 * ```
 * @group Write
 */
export function createVsspWriter(sink: ByteSink, header: VsspHeaderInput): VsspWriter {
  const frame = createFramer(header);
  const queue = createWriteQueue();
  /** The unfinished byte, and the bits in it. */
  let [partial, partialBits] = [0, 0];

  async function send(packed: Uint8Array, abort: AbortOptions | undefined): Promise<void> {
    abort?.signal?.throwIfAborted();
    for (const part of frame(packed)) await sink.write(part);
  }
  function checkAligned(): void {
    if (partialBits > 0)
      throw new RangeError(`The codes so far end ${partialBits} bits into a byte.`);
  }

  return {
    writeCodes: (codes, abort) =>
      queue.run(() => {
        checkInteger("codes.length", codes.length, header.channelCount, header.channelCount);
        const bitCount = partialBits + codes[0].length * strideBits(header);
        const wholeBytes = Math.floor(bitCount / 8);
        const packed = new Uint8Array(wholeBytes + 1);
        packed[0] = partial;
        packInto(packed, partialBits, codes, header.bitsPerSample);
        [partial, partialBits] = [packed[wholeBytes], bitCount % 8];
        return send(packed.subarray(0, wholeBytes), abort);
      }),
    writePacked: (bytes, abort) =>
      queue.run(() => {
        checkAligned();
        return send(new Uint8Array(bytes), abort);
      }),
    close: (abort) =>
      queue.close(async () => {
        abort?.signal?.throwIfAborted();
        checkAligned();
      }),
  };
}
