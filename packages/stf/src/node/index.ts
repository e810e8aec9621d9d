/**
 * Open STF files in Node.
 * @module @caps/stf/node
 */
export { fileSource } from "@caps/core/node";
export { openStfFile } from "./open-file.ts";
