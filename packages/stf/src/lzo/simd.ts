import { type Kernel, startKernel } from "@caps/core";
import { KERNEL_BASE64 } from "./kernel.generated.ts";

interface Functions {
  expand(input: number, inputLength: number, output: number, capacity: number): number;
}

/** Room for the input, and as much for the output. An analyser's records are a quarter of this. */
const BUFFER_BYTES = 262_144;
const INPUT_ADDRESS = 1024;
const OUTPUT_ADDRESS = 2048 + BUFFER_BYTES;

let kernel: Kernel<Functions> | null | undefined;

/**
 * Decompresses with the kernel in kernel/expand.ts, to a view that is valid until the next call.
 * Gives `null` if there is no kernel, or the stream is too large for it or is not sound.
 */
export function expandWithSimd(input: Uint8Array, maxBytes: number): Uint8Array | null {
  if (kernel === undefined) kernel = startKernel(KERNEL_BASE64);
  if (!kernel || input.length > BUFFER_BYTES) return null;
  const { functions, heap } = kernel;
  heap.set(input, INPUT_ADDRESS);
  heap[INPUT_ADDRESS + input.length] = 1;
  const capacity = Math.min(maxBytes, BUFFER_BYTES);
  const length = functions.expand(INPUT_ADDRESS, input.length, OUTPUT_ADDRESS, capacity);
  return length < 0 ? null : heap.subarray(OUTPUT_ADDRESS, OUTPUT_ADDRESS + length);
}
