import { type AbortOptions, type ByteSink, concatBytes, createWriteQueue } from "@caps/core";
import type { StfHeaderInput } from "./encode-settings.ts";
import { createEncoder, type EncodeStfOptions, type StfRunsInput } from "./encoder.ts";

/**
 * What {@link encodeStf} writes: `runs` with a `sampleCount`, or `samples`. A decoded capture is one.
 * @group Write
 */
export interface StfInput extends Partial<StfHeaderInput> {
  /** Sample 0 and every change. */
  runs?: StfRunsInput;
  /** One value per sample. Bit `i` is input `i`. */
  samples?: ArrayLike<number>;
}

/**
 * Writes a capture as an STF file.
 * @throws A `RangeError` that names any field the format cannot hold.
 * @example
 * ```ts
 * const file = encodeStf({ samples: [0, 1, 3, 2], samplePeriodNs: 1000, inputs: ["A", "B"] });
 * ```
 * @group Write
 */
export function encodeStf(
  input: StfInput,
  options: EncodeStfOptions = {},
): Uint8Array<ArrayBuffer> {
  const { runs, samples, sampleCount = samples?.length } = input;
  if (!runs === !samples) throw new RangeError("Give either runs or samples.");
  if (sampleCount === undefined)
    throw new RangeError("sampleCount is needed with runs, to say when the last one ends.");
  const encoder = createEncoder({ ...input, sampleCount }, options);
  if (runs) encoder.addRuns(runs);
  if (samples) encoder.addSamples(samples);
  encoder.finish();
  return concatBytes(encoder.take());
}

/**
 * Writes a capture piece by piece. After a failure, every call fails.
 * @group Write
 */
export interface StfWriter {
  /** Adds runs that start after all written so far. The last run of all lasts to `sampleCount`. */
  writeRuns(runs: StfRunsInput, options?: AbortOptions): Promise<void>;
  /** Adds one value per sample, straight after the last sample or run start written. */
  writeSamples(samples: ArrayLike<number>, options?: AbortOptions): Promise<void>;
  /** Writes the last record and the end marker. The sink is left for the caller to close. */
  close(options?: AbortOptions): Promise<void>;
}

/**
 * A streaming writer. STF states its length before its samples, so `header.sampleCount` is needed now.
 * @example
 * ```ts
 * const parts: Uint8Array[] = [];
 * const writer = createStfWriter({ write: (part) => parts.push(part) }, { sampleCount: 1e9 });
 * await writer.writeRuns({ start: [0, 5e8], value: [0, 1] });
 * await writer.close();
 * ```
 * @group Write
 */
export function createStfWriter(
  sink: ByteSink,
  header: StfHeaderInput,
  options: EncodeStfOptions = {},
): StfWriter {
  const encoder = createEncoder(header, options);
  const queue = createWriteQueue();
  const step = (action: () => void, abort?: AbortOptions) => async (): Promise<void> => {
    abort?.signal?.throwIfAborted();
    action();
    for (const part of encoder.take()) await sink.write(part);
  };
  return {
    writeRuns: (runs, abort) => queue.run(step(() => encoder.addRuns(runs), abort)),
    writeSamples: (samples, abort) => queue.run(step(() => encoder.addSamples(samples), abort)),
    close: (abort) => queue.close(step(encoder.finish, abort)),
  };
}
