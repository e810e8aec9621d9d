/**
 * Byte sources that need Node.
 * @module @caps/core/node
 */
export { fileSource } from "./file-source.ts";
