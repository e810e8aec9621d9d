import { viewOf, withRoom } from "@caps/core";

/** A growing run of bytes, zero until written. Take `view` and `bytes` afresh after each `extend`. */
export interface Output {
  bytes: Uint8Array<ArrayBuffer>;
  view: DataView;
  length: number;
}

export function createOutput(expectedBytes = 4096): Output {
  const bytes = new Uint8Array(expectedBytes);
  return { bytes, view: viewOf(bytes), length: 0 };
}

/** Adds `count` bytes, and returns where they start. */
export function extend(output: Output, count: number): number {
  const at = output.length;
  output.length += count;
  if (output.length > output.bytes.length) {
    output.bytes = withRoom(output.bytes, output.length);
    output.view = viewOf(output.bytes);
  }
  return at;
}

/** What was written, in an array of its own size. */
export const finish = ({ bytes, length }: Output): Uint8Array<ArrayBuffer> =>
  length === bytes.length ? bytes : bytes.slice(0, length);

/** Runs `write`, and puts `path` before the field that any `RangeError` names. */
export function within(path: () => string, write: () => void): void {
  try {
    write();
  } catch (error) {
    throw error instanceof RangeError ? new RangeError(`${path()}: ${error.message}`) : error;
  }
}
