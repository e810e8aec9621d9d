import { decodeCodePage, viewOf } from "@caps/core";
import type { Metadata } from "h5wasm";
import type { NumberArray, Tpc5Attribute } from "../types.ts";
import type { Handle } from "./file.ts";
import { type H5, withHeap } from "./sandbox.ts";

// HDF5's type classes.
export const INTEGER = 0;
export const FLOAT = 1;
export const STRING = 3;
const ENUM = 8;

export type NumberArrayType = { new (buffer: ArrayBuffer): NumberArray; BYTES_PER_ELEMENT: number };

/** The array for a numeric HDF5 type. h5wasm delivers every type little-endian. */
export function arrayTypeOf({ type, size, signed }: Metadata): NumberArrayType | undefined {
  const integers = signed
    ? [Int8Array, Int16Array, Int32Array, BigInt64Array]
    : [Uint8Array, Uint16Array, Uint32Array, BigUint64Array];
  const candidates =
    type === FLOAT
      ? [Float32Array, Float64Array]
      : type === INTEGER || type === ENUM
        ? integers
        : [];
  return candidates.find(({ BYTES_PER_ELEMENT }) => BYTES_PER_ELEMENT === size);
}

/** A file's labels for its character set are not reliable, so the bytes decide. */
export function decodeText(bytes: Uint8Array): string {
  const startsWide = (low: number): boolean =>
    (bytes[low] === 0xff && bytes[1 - low] === 0xfe) || (bytes[low] > 0 && bytes[1 - low] === 0);
  const encoding = startsWide(0) ? "utf-16le" : startsWide(1) ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\0.*/s, "");
  } catch {
    return decodeCodePage(bytes, "windows-1252").replace(/\0.*/s, "");
  }
}

function untilNul(bytes: Uint8Array): Uint8Array {
  const end = bytes.indexOf(0);
  return end < 0 ? bytes : bytes.subarray(0, end);
}

/** Reads a whole small object through `fetch`. `undefined` for a type that is neither number nor text. */
function readValues(
  h5: H5,
  metadata: Metadata,
  fetch: (pointer: bigint) => number,
  reclaim: (pointer: bigint) => void,
): Tpc5Attribute | undefined {
  const { type, vlen, size, total_size: count, shape } = metadata;
  const ArrayType = arrayTypeOf(metadata);
  if (!ArrayType && type !== STRING) return undefined;
  // In memory, a variable-length string is a 4-byte pointer.
  const width = vlen ? 4 : size;
  return withHeap(h5, count * width, (pointer) => {
    h5.HEAPU8.fill(0, pointer, pointer + count * width);
    const succeeded = count === 0 || fetch(BigInt(pointer)) >= 0;
    const bytes = h5.HEAPU8.slice(pointer, pointer + count * width);
    if (!succeeded) return undefined;
    if (ArrayType) return { values: new ArrayType(bytes.buffer), shape: shape ?? [0] };
    const values = Array.from({ length: count }, (_, i) => {
      if (!vlen)
        return decodeText(untilNul(bytes.subarray(i * width, (i + 1) * width))).replace(
          metadata.strpad === 2 ? / +$/ : "",
          "",
        );
      const address = viewOf(bytes).getUint32(4 * i, true);
      return address ? decodeText(untilNul(h5.HEAPU8.subarray(address)).slice()) : "";
    });
    if (vlen && count > 0) reclaim(BigInt(pointer));
    return { values, shape: shape ?? [0] };
  });
}

export function readAttributes(
  { h5, id }: Handle,
  path: string,
): [name: string, attribute: Tpc5Attribute | undefined][] {
  return h5.get_attribute_names(id, path).map((name) => [
    name,
    readValues(
      h5,
      h5.get_attribute_metadata(id, path, name),
      (pointer) => h5.get_attribute_data(id, path, name, pointer),
      (pointer) => h5.reclaim_vlen_memory(id, path, name, pointer),
    ),
  ]);
}

/** A dataset of strings, bytes or UTF-16 words, as one text. */
export function readText({ h5, id }: Handle, path: string, metadata: Metadata): string | undefined {
  const read = readValues(
    h5,
    metadata,
    (pointer) => h5.get_dataset_data(id, path, null, null, null, pointer),
    (pointer) => h5.reclaim_vlen_memory(id, path, "", pointer),
  );
  if (!read || Array.isArray(read.values)) return read?.values.join("\n");
  const bytes = new Uint8Array(read.values.buffer);
  if (metadata.size === 2) return new TextDecoder("utf-16le").decode(bytes).replace(/\0.*/s, "");
  return metadata.size === 1 ? decodeText(bytes) : undefined;
}
