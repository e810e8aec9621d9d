/**
 * Bits, checksums, byte sources and errors, shared by the caps packages.
 * @module @caps/core
 */
export { type BitOrder, BitReader } from "./bit-reader.ts";
export { BitWriter } from "./bit-writer.ts";
export {
  type Bytes,
  concatBytes,
  decodeLatin1,
  encodeLatin1,
  startsWith,
  toBytes,
  viewOf,
  withRoom,
} from "./bytes.ts";
export { checkInteger, checkPositive } from "./checks.ts";
export { type CodePage, decodeCodePage, encodeCodePage } from "./code-pages.ts";
export { crc16Ccitt } from "./crc16.ts";
export { crc32 } from "./crc32.ts";
export { csvText, textChunks } from "./csv.ts";
export {
  createDiagnosticLog,
  type Diagnostic,
  type DiagnosticLog,
  type RecoverOptions,
} from "./diagnostics.ts";
export { CapsError, type CapsErrorDetails, isCapsError } from "./errors.ts";
export { type HttpSourceOptions, httpSource } from "./http-source.ts";
export { type Kernel, startKernel } from "./kernel.ts";
export { type NpyType, npyHeader, npyRows } from "./npy.ts";
export { resolveRange, type SampleRange, type SampleSpan } from "./range.ts";
export {
  createReadWindow,
  type Reading,
  type ReadWindow,
  readFromBytes,
  readFromSource,
} from "./reading.ts";
export { countWhile } from "./search.ts";
export {
  type AbortOptions,
  type ByteSink,
  type ByteSource,
  blobSource,
  bytesSource,
  type SourceInput,
  toSource,
} from "./source.ts";
export { createWriteQueue, type WriteQueue } from "./write-queue.ts";
